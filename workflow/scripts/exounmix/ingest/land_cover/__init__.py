"""Read land-cover maps onto a HEALPix grid. Start at ``reader.read_cover``."""

from exounmix.lazy import lazily

# These names were released at this path.
__getattr__ = lazily(__name__, dict.fromkeys(["read_land_cover"], "ingest.land_cover.reader"))
