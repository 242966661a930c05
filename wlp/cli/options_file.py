"""`--options FILE`: flags from a TOML file, under their own names."""

from argparse import Action, ArgumentParser
from collections.abc import Callable, Iterator, Mapping

from wlp.errors import InputError, located, shorten
from wlp.formats.toml import read_toml
from wlp.support.wording import flag_of, suggestion

FLAG = "--options"
OVERRULED = {"--min-open": "--open-count", "--max-open": "--open-count"}


def add_options_file(parser: ArgumentParser) -> None:
    parser.add_argument(FLAG, metavar="FILE", help="a TOML file of flags; those given here win")


def flags_of(parser: ArgumentParser) -> dict[str, Action]:
    return {
        flag: action
        for action in parser._actions
        for flag in action.option_strings
        if flag.startswith("--") and flag not in (FLAG, "--help")
    }


def with_file(
    arguments: list[str], parser: ArgumentParser, all_flags: Callable[[], set[str]]
) -> list[str]:
    """The arguments, after those of the file. It may also hold flags of other commands."""
    given, own = _given(arguments), flags_of(parser)
    if not (paths := given.get(FLAG)) or not paths[-1]:
        return arguments
    if len(paths) > 1:
        raise InputError(f"{FLAG}: found {len(paths)} files, expected one")
    content, further = read_toml(paths[0]), []
    with located(paths[0]):
        for key, value in content.items():
            if (flag := flag_of(key.lstrip("-").replace("-", "_"))) in own:
                overruled = OVERRULED.get(flag) in own and OVERRULED[flag] in given
                texts = [] if overruled else list(_texts(key, value, own[flag]))
                further += _unless_given(flag, texts, given.get(flag), own[flag])
            elif flag not in (known := all_flags()):
                hint = suggestion(key, (each[2:] for each in known))
                raise InputError(f"found {shorten(key)}{hint}, expected the name of a flag")
    return [*further, *arguments]


def _given(arguments: list[str]) -> dict[str, list[str]]:
    """Per flag, what follows it each time."""
    given: dict[str, list[str]] = {}
    for word, following in zip(arguments, [*arguments[1:], ""], strict=True):
        flag, equals, value = word.partition("=")
        if flag.startswith("--"):
            given.setdefault(flag, []).append(value if equals else following)
    return given


def _texts(key: str, value: object, action: Action) -> Iterator[str | None]:
    """What follows the flag each time; None for a switch."""
    if isinstance(value, bool) != (action.nargs == 0):
        expected = "true or false" if action.nargs == 0 else "a value"
        raise InputError(f"{key}: found {shorten(value)}, expected {expected}")
    if isinstance(value, bool):
        yield from [None] * value
    elif isinstance(value, Mapping):
        for role, each in value.items():
            listed = each if isinstance(each, list) else [each]
            if key in ("limit", "limits", "scale"):
                listed = [("," if key == "scale" else "-").join(map(str, listed))]
            yield from (f"{role}={text}" for text in listed)
    elif isinstance(value, list) and type(action).__name__ == "_AppendAction":
        yield from map(str, value)
    else:
        yield ",".join(map(str, value)) if isinstance(value, list) else str(value)


def _unless_given(
    flag: str, texts: list[str | None], given: list[str] | None, action: Action
) -> list[str]:
    """A flag with a value per role gives way role by role."""

    def role(text: str | None) -> str:
        name = (text or "").partition("=")[0].strip().lower().replace("-", "_")
        return name if "=" in str(action.metavar) else ""

    taken = set(map(role, given or ()))
    return [flag if text is None else f"{flag}={text}" for text in texts if role(text) not in taken]
