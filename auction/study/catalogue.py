"""Every question. To add one, name its folder here."""

from importlib import import_module

from auction.domain.question import Question

_FOLDERS = ("compare", "explain", "sweep", "bid", "respond", "power", "sequence")

QUESTIONS: dict[str, Question] = {
    folder: import_module(f"auction.study.{folder}.descriptor").QUESTION for folder in _FOLDERS
}
