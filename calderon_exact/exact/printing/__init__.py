"""Exact results as text, LaTeX, or code to paste into a test."""

from .layout import LANGUAGES, render, render_list
from .names import spellable
from .values import decimals

__all__ = ["LANGUAGES", "decimals", "render", "render_list", "spellable"]
