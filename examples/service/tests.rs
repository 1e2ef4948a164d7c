use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::time::{Duration, Instant};

use retrieval::{Filter, Function, Labels, Options};
use serde_json::{Value, json};

use crate::current::Current;

const KEYS: u64 = 20_000;

/// A service on a free port of the loopback interface, and a client of it.
struct Service {
    url: String,
    agent: ureq::Agent,
    _runtime: tokio::runtime::Runtime,
}

impl Service {
    fn start(path: &Path) -> Self {
        let router =
            crate::routes::router(Current::follow(path.into(), Duration::from_millis(2)).unwrap());
        let runtime = tokio::runtime::Runtime::new().unwrap();
        let listener = runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        runtime.spawn(axum::serve(listener, router).into_future());
        Self {
            url,
            agent: ureq::Agent::config_builder().proxy(None).build().into(),
            _runtime: runtime,
        }
    }

    /// The answer, or the status of a refusal.
    fn ask(&self, route: &str, body: Option<Value>) -> Result<Value, u16> {
        let url = format!("{}{route}", self.url);
        let response = match body {
            Some(body) => {
                self.agent.post(url).content_type("application/json").send(body.to_string())
            }
            None => self.agent.get(url).call(),
        };
        match response {
            Err(ureq::Error::StatusCode(status)) => Err(status),
            response => {
                Ok(serde_json::from_reader(response.unwrap().into_body().into_reader()).unwrap())
            }
        }
    }
}

fn wait_until(condition: impl Fn() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !condition() {
        assert!(Instant::now() < deadline, "waited a minute in vain");
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// Each value tells its key and the generation of its file.
fn generation(number: u64) -> Function<u64> {
    Function::build((0..KEYS).map(|key| (key, number * KEYS + key))).unwrap()
}

#[test]
fn no_request_fails_or_errs_while_the_file_is_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("served.fuse");
    generation(0).save(&path).unwrap();
    let (service, done, answered) =
        (Service::start(&path), AtomicBool::new(false), AtomicU64::new(0));
    let client = || {
        let mut latest = 0;
        for first in (0..KEYS - 50).step_by(37).cycle().take_while(|_| !done.load(SeqCst)) {
            let keys = Vec::from_iter(first..first + 50);
            let values = &service.ask("/lookup", Some(json!({ "keys": keys }))).unwrap()["values"];
            let number = values[0].as_u64().unwrap() / KEYS;
            assert_eq!(*values, json!(Vec::from_iter(keys.iter().map(|key| number * KEYS + key))));
            let single = service.ask(&format!("/lookup?key={first}"), None).unwrap()["value"]
                .as_u64()
                .unwrap();
            assert!(
                single % KEYS == first
                    && latest <= number
                    && number <= single / KEYS
                    && number != 3
            );
            latest = single / KEYS;
            answered.fetch_add(1, SeqCst);
        }
    };
    let replace = || {
        for number in 1..7 {
            if number == 3 {
                let mut corrupt = generation(number).as_bytes().to_vec();
                corrupt[1000..3000].fill(0xA5);
                std::fs::write(path.with_extension("new"), corrupt).unwrap();
                // Windows may refuse for the moment in which the service has the file open.
                wait_until(|| std::fs::rename(path.with_extension("new"), &path).is_ok());
                wait_until(|| {
                    service.ask("/info", None).unwrap()["refused"].to_string().contains("damaged")
                });
            } else {
                generation(number).save(&path).unwrap();
                wait_until(|| {
                    service.ask("/lookup?key=0", None).unwrap()["value"] == number * KEYS
                });
            }
            let before = answered.load(SeqCst);
            wait_until(|| answered.load(SeqCst) > before + 40);
        }
    };
    std::thread::scope(|scope| {
        (0..4).for_each(|_| _ = scope.spawn(client));
        let replaced = scope.spawn(replace).join();
        done.store(true, SeqCst);
        replaced.unwrap();
    });
    assert_eq!(service.ask("/info", None).unwrap()["refused"], Value::Null);
}

#[test]
fn bad_requests_and_a_file_of_another_kind_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("served.fuse");
    Labels::build_with(Options::new().check_bits(20), [("Le Mans", "France")])
        .unwrap()
        .save(&path)
        .unwrap();
    let service = Service::start(&path);
    let batch = |keys: Value| service.ask("/lookup", Some(json!({ "keys": keys })));
    assert_eq!(batch(json!(["Le Mans", "Oslo"])), Ok(json!({ "values": ["France", null] })));
    assert_eq!(batch(json!([7])), Err(400));
    assert_eq!(batch(json!(vec![""; 10_001])), Err(413));
    assert_eq!(batch(json!(["x".repeat(1 << 20)])), Err(413));
    assert_eq!(service.ask("/lookup", None), Err(400));

    Filter::build(["Le Mans"]).unwrap().save(&path).unwrap();
    wait_until(|| service.ask("/info", None).unwrap()["refused"].is_string());
    assert_eq!(service.ask("/lookup?key=Le%20Mans", None), Ok(json!({ "value": "France" })));
}

#[test]
fn a_file_with_fewer_check_bits_another_k_or_no_keys_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("served.fuse");
    let save = |length, check_bits, keys: &[&str]| {
        let options = Options::new().kmer(length).check_bits(check_bits);
        Function::build_with(options, keys.iter().zip(7..)).unwrap().save(&path).unwrap();
    };
    save(3, 20, &["AAC"]);
    let service = Service::start(&path);
    let refused =
        [(3, 0, &["AAG"][..], "check bits"), (4, 20, &["AACC"], "K"), (3, 20, &[], "no keys")];
    for (length, check_bits, keys, cause) in refused {
        save(length, check_bits, keys);
        wait_until(|| service.ask("/info", None).unwrap()["refused"].to_string().contains(cause));
        assert_eq!(service.ask("/lookup?key=GTT", None), Ok(json!({ "value": 7 })));
    }
    assert_eq!(service.ask("/lookup?key=AACGT", None), Err(400));
}

#[test]
fn a_key_in_a_query_is_its_exact_bytes_or_any_spelling_of_its_number() {
    let folder = tempfile::tempdir().unwrap();
    let (bytes, integers) = (folder.path().join("bytes"), folder.path().join("integers"));
    let keys: [&[u8]; 4] = [b"a+b", b"a b", b"caf\xE9", "caf\u{FFFD}".as_bytes()];
    Function::build(keys.into_iter().zip(0..)).unwrap().save(&bytes).unwrap();
    let service = Service::start(&bytes);
    for (value, key) in ["a%2Bb", "a+b", "caf%E9", "caf%EF%BF%BD"].into_iter().enumerate() {
        assert_eq!(service.ask(&format!("/lookup?key={key}"), None), Ok(json!({ "value": value })));
    }
    Function::build([(-5, 1), (16, 2)]).unwrap().save(&integers).unwrap();
    let answers =
        Service::start(&integers).ask("/lookup", Some(json!({ "keys": [-5, "-5", "0x10"] })));
    assert_eq!(answers, Ok(json!({ "values": [1, 1, 2] })));
}

#[cfg(unix)]
#[test]
fn a_file_that_could_not_be_opened_is_tried_again() {
    let folder = tempfile::tempdir().unwrap();
    let [path, link, target] = ["served", "link", "target"].map(|name| folder.path().join(name));
    generation(0).save(&path).unwrap();
    let current = Current::follow(path.clone(), Duration::from_secs(3600)).unwrap();
    std::os::unix::fs::symlink(&target, &link).unwrap();
    std::fs::rename(&link, &path).unwrap();
    assert!(!current.reload(&path), "a missing file may yet come");
    std::fs::write(&target, "not a fusefn file").unwrap();
    assert!(current.reload(&path), "a damaged file stays so");
}

#[test]
fn maps_and_typed_values_are_served() {
    let folder = tempfile::tempdir().unwrap();
    let ask = |name: &str, image: retrieval::Image| {
        image.save(folder.path().join(name)).unwrap();
        let keys = json!({ "keys": ["a", "b", "c"] });
        Service::start(&folder.path().join(name)).ask("/lookup", Some(keys)).unwrap()["values"]
            .take()
    };
    let map = retrieval::Map::build([("a", "é".as_bytes()), ("b", b"\xFF\0")]).unwrap();
    assert_eq!(ask("map", map.into()), json!(["é", { "hex": "ff00" }, null]));
    let floats =
        retrieval::Float32Function::build([("a", 0.1), ("b", f32::NAN), ("c", -2.0)]).unwrap();
    assert_eq!(ask("floats", floats.into()), json!([0.1, "NaN", -2.0]));
    let signed = retrieval::IntFunction::build([("a", -7), ("b", 0), ("c", i64::MAX)]).unwrap();
    assert_eq!(ask("signed", signed.into()), json!([-7, 0, "9223372036854775807"]));
}

#[test]
fn the_columns_of_a_map_are_an_object() {
    let folder = tempfile::tempdir().unwrap();
    let (path, options) = (folder.path().join("served.fuse"), Options::new().columns(["a", "b"]));
    let value = retrieval::join_columns([Some("x\ty"), None]);
    retrieval::Map::build_with(options, [("key", value)]).unwrap().save(&path).unwrap();
    let answer = Service::start(&path).ask("/lookup?key=key", None).unwrap();
    assert_eq!(answer, json!({ "value": { "a": "x\ty", "b": null } }));
}

#[test]
fn the_info_tells_one_build_from_the_next() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("served.fuse");
    let save = |date| {
        let options = Options::new().meta("date", date);
        Function::build_with(options, [("apple", 3)]).unwrap().save(&path).unwrap()
    };
    save("Monday");
    let service = Service::start(&path);
    let before = service.ask("/info", None).unwrap();
    save("Tuesday");
    wait_until(|| service.ask("/info", None).unwrap()["meta"] == json!({ "date": "Tuesday" }));
    let after = service.ask("/info", None).unwrap();
    let key_set = Filter::build(["apple"]).unwrap().info().key_set.unwrap();
    assert_eq!([&before["key_set"], &after["key_set"]], [&json!(format!("{key_set:016x}")); 2]);
    assert_ne!(before["checksum"], after["checksum"]);
}
