//! ASTERIX output and the `asterix` subcommand.
