"""Turning a kernel's PTX into the table of instructions that `interpreter.cpp` runs.

Every operand becomes a register of 64 bits: constants, parameters and thread numbers too.
"""

import functools
import re
from typing import NamedTuple

import networkx as nx
import numpy as np

OPERATIONS = (
    *("mov", "pack", "unpack", "cvt", "selp", "add", "sub", "neg", "abs", "min", "max"),
    *("mul_lo", "mul_hi", "mul_wide", "div", "rem", "add_float", "cvt_float"),
    *("and", "or", "xor", "not", "shl", "shr", "shf_l", "shf_r", "bfe", "bfi", "prmt"),
    *("popc", "clz", "brev", "bfind", "bfind_shiftamt"),
    *("setp_eq", "setp_ne", "setp_lt", "setp_le", "setp_gt", "setp_ge"),
    *("ld", "st", "atom_add", "atom_or", "atom_min", "atom_exch", "atom_cas"),
    *("vote_ballot", "shfl_idx", "redux_add", "redux_max", "match_any", "bar_warp"),
    *("bar", "bra", "ret", "nop"),
)
_SYNONYMS = {"cvta": "mov", "ld_param": "mov", "membar": "nop", "nanosleep": "nop", "exit": "ret"}
_SYNONYMS |= {"red": "atom", "mad": "mul"}
# The interpreter knows these numbers. The sink takes results that nothing reads.
_FIXED_REGISTERS = "%tid.x", "%ctaid.x", "%ntid.x", "%nctaid.x", "_", "0", "1"
_ALWAYS = "1"
_WIDEST = 4  # registers in a vector, and sources of an instruction


class Program(NamedTuple):
    table: np.ndarray  # a row for each instruction, as `Instruction` in the interpreter
    registers: np.ndarray  # their first values
    first_parameter: int
    parameter_bytes: list[int]
    lines: list[str]


class _Statement(NamedTuple):
    guard: str
    words: list[str]  # such as ["ld", "shared", "u16"]
    operands: list[str]


@functools.cache
def assemble(ptx):
    [(signature, body)] = re.findall(r"(?s)\.entry \S+?\((.*?)\).*?\{(.*)\}", ptx)
    parameters = re.findall(r"\.param \.[a-z](\d+) (?:\.\S+ |\d+ )*(\w+)", signature)
    lines, labels = _lines_and_labels(body)
    statements = [*map(_parsed, lines)]
    numbers = {name: i for i, name in enumerate([*_FIXED_REGISTERS, *(x for _, x in parameters)])}
    targets = {i: labels[x.operands[0]] for i, x in enumerate(statements) if x.words[0] == "bra"}
    joins = _reconvergence(statements, targets)
    table = [
        [*_encoded(statement, numbers), targets.get(line, 0), joins.get(line, len(lines))]
        for line, statement in enumerate(statements)
    ]
    registers = np.array([*map(_first_value, numbers)], np.uint64)
    sizes = [int(bits) // 8 for bits, _ in parameters]
    return Program(np.array(table, np.int32), registers, len(_FIXED_REGISTERS), sizes, lines)


def _lines_and_labels(body):
    lines, labels = [], {}
    for text in re.findall(r"[$\w]+:(?!:)|[@.a-z][^;]*;", re.sub(r"//.*|\.loc\s.*", "", body)):
        if text.endswith(":"):
            labels[text[:-1]] = len(lines)
        elif not text.startswith("."):  # a declaration, or a hint
            lines.append(" ".join(text[:-1].split()))
    return lines, labels


def _parsed(line):
    guard, name, operands = re.fullmatch(r"(?:@(\S+) )?(\S+) ?(.*)", line).groups()
    operands = re.findall(r"\{.*?\}|[^, ]+", operands)
    return _Statement(guard or _ALWAYS, name.split("."), operands)


def _reconvergence(statements, targets):
    """Lanes that part at a branch meet again at its immediate post-dominator."""
    end, backwards = len(statements), nx.DiGraph()
    for line, statement in enumerate(statements):
        is_return = _SYNONYMS.get(statement.words[0], statement.words[0]) == "ret"
        backwards.add_edge(end if is_return else targets.get(line, line + 1), line)
        if statement.guard != _ALWAYS:
            backwards.add_edge(line + 1, line)
    return nx.immediate_dominators(backwards, end)


def _operation(words):
    base = _SYNONYMS.get(words[0], words[0])
    if "f64" in words and base not in ("ld", "st", "mov", "selp"):
        names = [f"{base}_float"]
    else:
        names = [*(f"{base}_{word}" for word in words[1:]), base]
    for name in (_SYNONYMS.get(name, name) for name in names):
        if name in OPERATIONS and not {"local", "const", "red"} & {*words[1:]}:
            return name
    raise NotImplementedError(f"the interpreter has no {'.'.join(words)}")


def _encoded(statement, numbers):
    """A row of the table, but for where a branch leads."""
    guard, words, operands = statement
    operation = _operation(words)
    kinds = re.findall(r"\b[subf]\d+\b", " ".join(words).replace("pred", "u1")) or ["u64"]
    if words[0] in ("st", "red", "bar"):
        operands = ["_", *operands]
    if operation in ("bra", "ret", "nop"):
        operands = ["_"]
    results, sources = _names_in(operands[0]), []
    for operand in operands[1:]:
        if operand.startswith("[") and operation != "mov":
            base, _, offset = operand[1:-1].partition("+")
            sources += [base, offset or "0"]
        else:
            sources += _names_in(operand)
    if operation == "mov":
        operation = "unpack" if len(results) > 1 else "pack" if len(sources) > 1 else "mov"
    parts = len(sources) - 2 if operation == "st" else len(results)
    parts = len(sources) if operation == "pack" else parts
    if operation == "st":  # the values take the place of results, which has room for a vector
        results, sources = sources[2:], sources[:2]
    padded = guard.lstrip("!"), *(results + ["_"] * _WIDEST)[:_WIDEST], *(sources + ["0"] * 4)[:4]
    return [
        OPERATIONS.index(operation),
        *(int(kinds[0][1:]), kinds[0][0] == "s", int(kinds[-1][1:]), kinds[-1][0] == "s"),
        *("shared" in words, parts, guard.startswith("!")),
        *(numbers.setdefault(name, len(numbers)) for name in padded),
    ]


def _names_in(operand):
    return re.findall(r"[^{}\[\], |]+", operand)


def _first_value(name):
    """A constant's value. Any other register starts at 0, as does the address of shared memory."""
    if name.startswith("0d"):
        return int(name[2:], 16)
    return int(name.rstrip("U"), 0) % 2**64 if re.match(r"-?\d", name) else 0
