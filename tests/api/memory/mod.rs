//! What collections cost in arena bytes, and that those bytes come back.

mod density;
mod release;
mod sharing;
