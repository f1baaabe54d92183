"""Read a table of any format into one common form. Start at ``reader.read_table``."""

from exounmix.lazy import lazily

# These names were released at this path.
__getattr__ = lazily(__name__, dict.fromkeys(["Table", "read_table"], "ingest.tables.reader"))
