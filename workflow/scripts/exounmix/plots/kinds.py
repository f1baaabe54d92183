"""Forward to ``exounmix.robustness`` until the tests import from there."""

from exounmix.lazy import lazily

__getattr__ = lazily(__name__, {"draw": "robustness.kinds"})
