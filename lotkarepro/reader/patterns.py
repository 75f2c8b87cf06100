"""The reader's vocabulary, compiled from ``patterns.toml``."""

import re
import tomllib
from pathlib import Path
from types import SimpleNamespace

known = SimpleNamespace()

for name, forms in tomllib.loads(
    Path(__file__).with_suffix(".toml").read_text("utf-8")
).items():
    text = re.sub(
        r"<([A-Z_]+)>", lambda m: f"(?:{getattr(known, m[1]).pattern})", "|".join(forms)
    )
    setattr(known, name, re.compile(text, re.IGNORECASE))
