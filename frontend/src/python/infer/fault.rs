//! Why an operation has no type.

pub enum Fault {
    /// It raises an exception, with a reason unless the program asks for that.
    Raises(Option<&'static str>),
    /// It is not read. There is a message, and perhaps advice.
    Refused(String, Option<String>),
}

impl From<String> for Fault {
    fn from(message: String) -> Self {
        Self::Refused(message, None)
    }
}
