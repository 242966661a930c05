"""`--options FILE`: flags from a TOML file, under their own names."""

from argparse import Action, ArgumentParser
from collections.abc import Callable, Mapping

from wlp.errors import InputError, located, shorten
from wlp.formats.toml import read_toml
from wlp.support.wording import suggestion

FLAG = "--options"
SCENARIOS = "scenario"  # the key of the tables that only `wlp scenarios` reads
OVERRULED = {"--min-open": "--open-count", "--max-open": "--open-count"}
# The rules that only some commands have. To pass over one would be to solve another problem.
RULES = ("--open", "--closed", "--limit", "--max-new", "--open-count")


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
    keeps_rules = "--max-open" in own
    with located(paths[0]):
        for key, value in content.items():
            if (flag := f"--{key}") in own:
                is_overruled = OVERRULED.get(flag) in own and OVERRULED[flag] in given
                if not is_overruled:
                    with located(key):
                        further += _arguments(flag, value, own[flag], given.get(flag, []))
            elif flag in RULES and keeps_rules:
                raise InputError(
                    f"found the rule {shorten(key)}, which {parser.prog} cannot keep; take it out "
                    "of the file, and give it to the commands that can"
                )
            elif key != SCENARIOS and flag not in (known := all_flags()):
                hint = suggestion(key, (each.removeprefix("--") for each in known))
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


def _arguments(flag: str, value: object, action: Action, given: list[str]) -> list[str]:
    """The command line adds to a list, and replaces a table role by role."""
    if action.nargs == 0:
        if not isinstance(value, bool):
            raise InputError(f"found {shorten(value)}, expected true or false")
        return [flag] if value else []
    is_repeated = type(action).__name__ == "_AppendAction"
    if isinstance(value, Mapping) and "=" in str(action.metavar):
        texts = _texts_by_role(value)
    elif isinstance(value, list) and is_repeated:
        texts = list(map(_text, value))
    else:
        texts = [_text(value)]
    if "=" in str(action.metavar):
        taken = set(map(_role, given))
        texts = [text for text in texts if _role(text) not in taken]
    return [f"{flag}={text}" for text in texts]


def _texts_by_role(table: Mapping[str, object]) -> list[str]:
    spellings: dict[str, str] = {}
    texts = []
    for role, value in table.items():
        if (first := spellings.setdefault(_role(role), role)) != role:
            raise InputError(f"found both {shorten(first)} and {shorten(role)}, expected one")
        are_names = isinstance(value, list) and all(isinstance(each, str) for each in value)
        listed = value if isinstance(value, list) and are_names else [value]
        texts += [f"{role}={_text(each)}" for each in listed]
    return texts


def _text(value: object) -> str:
    if isinstance(value, bool | list | Mapping):
        raise InputError(f"found {shorten(value)}, expected a value, as on the command line")
    return str(value)


def _role(text: str) -> str:
    return text.partition("=")[0].strip().lower().replace("-", "_")
