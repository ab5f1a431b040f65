//! From the bytes that an editor saved to a [`Source`].
//!
//! For PWHILE and pGCL the encoding is guessed. Python has rules of its own, in `python`, and
//! so has a `notebook`.

mod codec;
mod magics;
mod notebook;
mod python;
pub(crate) mod scan;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Diagnostics, Note, Source, limits};

impl Source {
    /// Decodes a file: UTF-16 with or without a byte-order mark, or else UTF-8, in which any
    /// byte that does not fit is taken as Windows-1252.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Self, Diagnostics> {
        let name = name.into();
        check_size(&name, bytes.len())?;
        let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
        let bytes = &bytes[mark..];
        let text = if encoding == UTF_8 {
            Some(decode_mostly_utf8(bytes))
        } else {
            encoding.decode_without_bom_handling_and_without_replacement(bytes).map(Into::into)
        };
        match text {
            Some(text) if !text.contains('\0') => Ok(Self::new(name, text)),
            _ => {
                let why = if text.is_some() { ": it has a NUL character" } else { "" };
                let note =
                    Note::unplaced(format!("this is not a text file in UTF-8 or UTF-16{why}"));
                Err(Diagnostics::error(&Self::new(name, ""), note.help("save it as UTF-8")))
            }
        }
    }
}

/// Refuses a text that is longer than [`limits::FILE_BYTES`].
pub(crate) fn check_size(name: &str, bytes: usize) -> Result<(), Diagnostics> {
    if bytes <= limits::FILE_BYTES {
        return Ok(());
    }
    let message = format!("the text is larger than the limit of {} MiB", limits::FILE_BYTES >> 20);
    Err(Diagnostics::error(&Source::new(name, ""), Note::unplaced(message)))
}

/// A program is largely ASCII, so UTF-16 shows as zeros in every other byte.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let zeros = |first| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if even.max(odd) <= bytes.len() / 16 {
        UTF_8
    } else if odd > even {
        UTF_16LE
    } else {
        UTF_16BE
    }
}

fn decode_mostly_utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}
