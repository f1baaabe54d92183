"""The released home of ``exounmix.download``."""

from exounmix.lazy import lazily

__all__ = ["MOST_BYTES", "PIP", "Access", "Source", "UnavailableError", "obtain"]  # noqa: F822
__getattr__ = lazily(__name__, dict.fromkeys(__all__, "download"))
