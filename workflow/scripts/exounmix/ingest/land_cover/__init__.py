"""Read land-cover maps onto a HEALPix grid. Start at ``reader.read_cover``."""

from exounmix.lazy import lazily

# These names were released at this path.
_NAMES = ["read_land_cover"]
__getattr__ = lazily(__name__, dict.fromkeys(_NAMES, "ingest.land_cover.reader"))
