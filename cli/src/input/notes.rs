//! Things that the user should know about the input, each said once.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};

use fuse_core::workers::lock;

#[derive(Clone)]
pub struct Notes {
    topics: Arc<Mutex<HashSet<String>>>,
    say: Arc<dyn Fn(&str) + Send + Sync>,
}

impl Notes {
    pub fn new(say: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { topics: Arc::default(), say: Arc::new(say) }
    }

    pub fn silent() -> Self {
        Self::new(|_| {})
    }

    /// Says what was decided about a file, unless the same was said of another.
    pub fn note(&self, file: &str, text: &str) {
        self.once(text, &format!("note: {file}: {text}"));
    }

    /// Warns of something that is read rightly but may surprise, unless there has been a warning on that topic.
    pub fn warn(&self, topic: &str, text: &str) {
        self.once(topic, &format!("warning: {text}"));
    }

    /// Says something in any case.
    pub fn tell(&self, text: &str) {
        (self.say)(&format!("note: {text}"));
    }

    fn once(&self, topic: &str, message: &str) {
        // Each of a million files may have a note of its own.
        const MOST: usize = 100;
        let mut topics = lock(&self.topics);
        if topics.len() < MOST && topics.insert(topic.into()) {
            (self.say)(message);
        }
    }
}
