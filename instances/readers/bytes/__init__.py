"""From a file to its text: compression, encodings, and the syntax of XML, JSON and TOML."""
