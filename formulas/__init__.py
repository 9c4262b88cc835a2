"""The mathematics: one package for each model, the laws, and the papers that are cited."""

from importlib import import_module

from derive.core.entry import Chapter

MODELS = (
    "mg1",
    "busy",
    "transient",
    "limited",
    "infinite_server",
    "full_batch",
    "bulk",
    "moving_average",
)


def chapter(model: str) -> Chapter:
    return import_module(f"{__name__}.{model}").CHAPTER
