"""Ends commands.md with a section for each command, made from its own options."""

from typer.main import get_command

from gpusubtree.cli import app as command_line


def _sections(command, words, shared=()):
    """A model's section leaves out the options that every model has."""
    if names := getattr(command, "list_commands", lambda _: [])(None):
        children = {name: command.get_command(None, name) for name in names}
        common = set.intersection(*({x.name for x in child.params} for child in children.values()))
        if len(words) > 1:
            options = [x for x in children[names[0]].params if x.name in common]
            yield _section([*words, "MODEL"], command.help, options, level=2)
        for name, child in children.items():
            yield from _sections(child, [*words, name], common)
    else:
        options = [x for x in command.params if x.name not in shared]
        yield _section(words, command.help, options, level=len(words))


def _section(words, about, options, level):
    rows = [f"| `{', '.join(_spellings(x))}` | {_about(x)} |" for x in options]
    table = ["| Argument | |", "|---|---|", *rows] if rows else []
    return "\n".join([f"{'#' * level} `{' '.join(words[1:])}`", "", about, "", *table])


def _spellings(option):
    is_named = option.opts[0].startswith("-")
    return [*option.opts, *option.secondary_opts] if is_named else [option.name.upper()]


def _about(option):
    has_default = option.default not in (None, "") and not isinstance(option.default, bool)
    shown = f"{option.default:g}" if isinstance(option.default, float) else option.default
    default = f" By default `{shown}`." * has_default
    return (option.help or "").replace("|", r"\|") + (" Required." if option.required else default)


def _extend(app, name, source):
    if name == "commands":
        source[0] += "\n\n".join(["", *_sections(get_command(command_line), ["gpusubtree"])])


def setup(app):
    app.connect("source-read", _extend)
