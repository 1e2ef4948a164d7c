//! From requests to answers.

use std::collections::BTreeMap;
use std::sync::Arc;

use axum::extract::{DefaultBodyLimit, RawQuery, State};
use axum::http::StatusCode;
use axum::routing::get;
use axum::{Json, Router};
use percent_encoding::percent_decode_str;
use retrieval::{Answer, Image, KeyType, Kind, parse_hex_key, parse_integer_key};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::current::Current;

/// These bound the memory of a request, and keep its work to about a millisecond.
const MOST_BYTES: usize = 1 << 20;
const MOST_KEYS: usize = 10_000;
const MOST_VALUE_BYTES: usize = 16 << 20;

type Refusal = (StatusCode, String);

pub fn router(current: Arc<Current>) -> Router {
    Router::new()
        .route("/lookup", get(one).post(many))
        .route("/info", get(info))
        .layer(DefaultBodyLimit::max(MOST_BYTES))
        .with_state(current)
}

#[derive(Deserialize)]
struct Many {
    keys: Vec<Value>,
}

async fn one(
    State(current): State<Arc<Current>>,
    RawQuery(query): RawQuery,
) -> Result<Json<Value>, Refusal> {
    let query = query.unwrap_or_default();
    let [key] = Vec::from_iter(query.split('&').filter_map(|pair| pair.strip_prefix("key=")))[..]
    else {
        return Err((StatusCode::BAD_REQUEST, "give one key, as in /lookup?key=pear".into()));
    };
    // A key is bytes, which need not be UTF-8. As in any form, a space may come as a plus sign.
    let key = percent_decode_str(&key.replace('+', " ")).collect();
    let values = look_up(&current.image.load(), &[key])?;
    Ok(Json(json!({ "value": values[0] })))
}

async fn many(
    State(current): State<Arc<Current>>,
    Json(Many { keys }): Json<Many>,
) -> Result<Json<Value>, Refusal> {
    if keys.len() > MOST_KEYS {
        return Err((StatusCode::PAYLOAD_TOO_LARGE, format!("at most {MOST_KEYS} keys a request")));
    }
    let image = current.image.load();
    let has_integers = matches!(image.info().key_type, KeyType::U64 | KeyType::Hashed);
    let texts =
        parse(&keys, if has_integers { "an integer" } else { "a string" }, |key| match key {
            Value::String(text) => Some(text.clone().into_bytes()),
            Value::Number(number) if has_integers => Some(number.to_string().into_bytes()),
            _ => None,
        });
    Ok(Json(json!({ "values": look_up(&image, &texts?)? })))
}

async fn info(State(current): State<Arc<Current>>) -> Json<Value> {
    let (image, refusal) = (current.image.load(), current.refusal.load());
    let (info, hex) = (image.info(), |number: u64| format!("{number:016x}"));
    Json(json!({
        "kind": info.kind.to_string(),
        "keys": info.keys,
        "checksum": hex(info.checksum),
        "key_set": info.key_set.map(hex),
        "meta": BTreeMap::from_iter(image.meta()),
        "refused": refusal.as_deref(),
    }))
}

/// Answers all keys from one file.
fn look_up(image: &Image, keys: &[Vec<u8>]) -> Result<Vec<Value>, Refusal> {
    let (info, mut answers) = (image.info(), vec![Answer::Absent; keys.len()]);
    let answered = match info.key_type {
        KeyType::U64 | KeyType::Hashed => {
            image.answer_many(&parse(keys, "an integer", parse_integer_key)?, &mut answers)
        }
        KeyType::Hex => {
            image.answer_many(&parse(keys, "hexadecimal", parse_hex_key)?, &mut answers)
        }
        _ => image.answer_many(keys, &mut answers),
    };
    // This fails if the keys should be k-mers, and one is not.
    answered.map_err(|error| (StatusCode::BAD_REQUEST, error.to_string()))?;
    let length =
        |answer: &Answer<'_>| if let Answer::Bytes(bytes) = answer { bytes.len() } else { 0 };
    if answers.len() > 1 && answers.iter().map(length).sum::<usize>() > MOST_VALUE_BYTES {
        return Err((
            StatusCode::PAYLOAD_TOO_LARGE,
            "the values are too long: ask for fewer".into(),
        ));
    }
    let value = |answer| match answer {
        Answer::Number(number) => integer(number.into()),
        Answer::Label(label) => label.into(),
        Answer::Int(number) => integer(number.into()),
        Answer::Float32(number) => float(number),
        Answer::Float64(number) => float(number),
        Answer::Bytes(bytes) if image.columns_of(bytes).next().is_none() => text(bytes),
        Answer::Bytes(bytes) => {
            image.columns_of(bytes).map(|(name, column)| (name, column.map(text))).collect()
        }
        _ if info.kind == Kind::Filter => (answer == Answer::Present).into(),
        _ => Value::Null,
    };
    Ok(answers.into_iter().map(value).collect())
}

/// Bytes that are not UTF-8 are given in hexadecimal.
fn text(bytes: &[u8]) -> Value {
    str::from_utf8(bytes).map_or_else(
        |_| json!({ "hex": String::from_iter(bytes.iter().map(|byte| format!("{byte:02x}"))) }),
        Value::from,
    )
}

/// JavaScript would round a number beyond 2^53, so that is a string.
fn integer(number: i128) -> Value {
    if number.abs() < 1 << 53 { (number as i64).into() } else { number.to_string().into() }
}

/// JSON has no such numbers as inf and NaN, so those are strings.
fn float(number: impl ToString) -> Value {
    let text = number.to_string();
    text.parse().ok().and_then(serde_json::Number::from_f64).map_or(text.into(), Value::Number)
}

fn parse<'a, T, K>(
    keys: &'a [T],
    wanted: &str,
    parse: impl Fn(&'a T) -> Option<K>,
) -> Result<Vec<K>, Refusal> {
    let refuse = |at: usize| (StatusCode::BAD_REQUEST, format!("key {at} is not {wanted}"));
    keys.iter().enumerate().map(|(at, key)| parse(key).ok_or_else(|| refuse(at))).collect()
}
