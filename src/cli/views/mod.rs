//! The flags for the table and the page.
