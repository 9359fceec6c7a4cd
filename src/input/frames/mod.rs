//! Beast streams and text logs to frames.
