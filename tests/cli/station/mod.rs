//! The command line, feeds and destinations.
