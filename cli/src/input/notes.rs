//! Things that the user should know about the input, each said once.

use std::collections::HashSet;
use std::sync::Mutex;

use fuse_core::workers::lock;

pub struct Notes {
    topics: Mutex<HashSet<String>>,
    say: Box<dyn Fn(&str) + Send + Sync>,
}

impl Notes {
    pub fn new(say: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { topics: Mutex::default(), say: Box::new(say) }
    }

    pub fn silent() -> Self {
        Self::new(|_| {})
    }

    /// Says what was decided about a file, unless the same was said of another.
    pub fn note(&self, file: &str, text: &str) {
        self.once(text, &format!("note: {file}: {text}"));
    }

    /// Warns of something that may be a mistake, unless there has been a warning on that topic.
    pub fn warn(&self, topic: &str, text: &str) {
        self.once(topic, &format!("warning: {text}"));
    }

    fn once(&self, topic: &str, message: &str) {
        if lock(&self.topics).insert(topic.into()) {
            (self.say)(message);
        }
    }
}
