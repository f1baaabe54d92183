"""Read reflectance spectra. Start at ``reader.read_spectrum``."""

from exounmix.lazy import lazily

# These names were released at this path.
_NAMES = ["Spectrum", "read_spectrum", "stored_spectrum"]
__getattr__ = lazily(__name__, dict.fromkeys(_NAMES, "ingest.spectra.reader"))
