//! Tuples as keys: the text of their parts, joined by tabs. This is part of the file format.
//!
//! A query cannot fail, so it is the builder that refuses text with a tab. A binary part may have tabs. Their offsets
//! then follow as one more part, which tells them from the tabs that join.

use super::class::KeyClass;
use super::key::{Fields, Key};
use super::key_type::KeyType;
use super::plain::Sink;
use super::standard::print;

/// Takes a piece of a tuple's bytes, and whether it is from a binary part.
type Visit<'a> = &'a mut dyn FnMut(&[u8], bool);

/// Whether the keys of a class are bytes and no text. They are just those that can ask a file of hexadecimal keys.
#[inline(always)]
fn is_binary<K: KeyClass + ?Sized>() -> bool {
    K::TYPES.contains(&KeyType::Hex)
}

/// Gives `sink` the bytes of a tuple. `walk` visits its parts and the tabs between them.
#[inline(always)]
fn join(walk: impl Fn(Visit<'_>), sink: Sink<'_>) {
    let mut has_tabs = false;
    walk(&mut |piece, is_binary| {
        has_tabs |= is_binary && piece.contains(&b'\t');
        sink(piece);
    });
    if has_tabs {
        let (mut offset, mut separator) = (0usize, '\t');
        walk(&mut |piece, is_binary| {
            for &byte in piece {
                if is_binary && byte == b'\t' {
                    print(format_args!("{separator}{offset}"), sink);
                    separator = ',';
                }
                offset += 1;
            }
        });
    }
}

fn is_text_with_tab<Q: Key>(part: &Q) -> bool {
    let mut has_tab = false;
    part.spell(&mut |piece| has_tab |= piece.contains(&b'\t'));
    has_tab && !is_binary::<Q::Class>()
}

macro_rules! tuples {
    ($(($($part:ident $index:tt),*))*) => {$(
        impl<A: Key, $($part: Key),*> Key for (A, $($part),*) {
            type Class = str;

            #[inline]
            fn key_fields(&self, fields: &mut Fields<'_>) {
                fields.add(&self.0)$(.add(&self.$index))*;
            }

            #[inline]
            fn pieces(&self, sink: Sink<'_>) {
                let walk = |visit: Visit<'_>| {
                    self.0.spell(&mut |piece| visit(piece, is_binary::<A::Class>()));
                    $(
                        visit(b"\t", false);
                        self.$index.spell(&mut |piece| visit(piece, is_binary::<$part::Class>()));
                    )*
                };
                join(walk, sink);
            }

            #[inline(always)]
            fn tuple_length(&self) -> usize {
                [0, $($index),*].len()
            }

            fn has_tab_in_text(&self) -> bool {
                is_text_with_tab(&self.0) $(|| is_text_with_tab(&self.$index))*
            }
        }
    )*};
}

tuples! { (B 1) (B 1, C 2) (B 1, C 2, D 3) (B 1, C 2, D 3, E 4) (B 1, C 2, D 3, E 4, F 5) }
