//! The table and the web page.
