#![no_main]

use fusefn_fuzz::read;

const FLAGS: [&str; 4] = ["", "--key 2 --value 1", "--key a.b", "--encoding utf-8 --trim"];

// The library panics on some damage, and the program catches that. So libFuzzer's hook, which ends the
// process at any panic, is taken away. A panic that is not caught still ends it.
libfuzzer_sys::fuzz_target!(init: drop(std::panic::take_hook()), |data: &[u8]| {
    let [schema, flags, content @ ..] = data else { return };
    read(content, FLAGS[usize::from(*flags) % FLAGS.len()], *schema);
});
