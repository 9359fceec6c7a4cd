//! The map page and its data, over HTTP.
