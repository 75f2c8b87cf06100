"""Fill in the templates of ``book/_templates``, which hold the site's fixed text and markup."""

from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from lotkarepro import _sources

_FOLDER = FileSystemLoader(_sources.ROOT / "book" / "_templates")


def render(name: str, **values: Any) -> str:
    templates = Environment(loader=_FOLDER, undefined=StrictUndefined)
    return templates.get_template(f"{name}.jinja").render(values)
