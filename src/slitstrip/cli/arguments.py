"""Lists and pairs on the command line, which people write with commas or with spaces."""

import os

from ..tasks import TASKS
from ..tasks.options import PAIR, is_value

_OPTIONS = [option for task in TASKS.values() for option in task.options]
_LISTS = {option.flag for option in _OPTIONS if option.kind.typed == list[str]}
_PAIRS = {"--walls", *(option.flag for option in _OPTIONS if option.kind.typed == PAIR.typed)}


def gather_lists(arguments: list[str]) -> list[str]:
    """Make `--levels 1 2` into `--levels 1 --levels 2`, and `--walls 0,1` into `--walls 0 1`."""
    result: list[str] = []
    for argument, following in zip(arguments, [*arguments[1:], ""], strict=False):
        flag, _, value = argument.partition("=")
        if flag == "--joined" and (value or is_value(following) and not os.path.exists(following)):
            result += ["--join-distance", value] if value else ["--join-distance"]
            continue
        if flag in _PAIRS and value:
            result.append(flag)
            argument = value
        if len(result) > 1 and result[-2] in _LISTS and is_value(argument):
            result.append(result[-2])
        if result[-1:] and result[-1] in _PAIRS and not is_value(following):
            result += argument.strip("()[]").replace(",", " ").split()
        else:
            result.append(argument.removesuffix(",") if is_value(argument) else argument)
    return result
