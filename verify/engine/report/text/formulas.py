"""The TeX that prose may use, so that no user's formula can stop or steer pdflatex.

The commands are those that amsmath, amssymb and latex2mathml all know, and `\\mathscr`.
"""

import re
import unicodedata
from collections import deque


def _commands(names: str) -> frozenset[str]:
    return frozenset("\\" + name for name in names.split())


SYMBOLS = _commands("""
    alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi
    pi varpi rho varrho sigma varsigma tau upsilon phi varphi chi psi omega
    Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega
    infty partial nabla ell hbar aleph emptyset varnothing forall exists nexists neg top bot prime
    angle triangle square checkmark dagger ddagger ldots cdots vdots ddots dots
    pm mp times div cdot ast star circ bullet cap cup vee wedge land lor setminus oplus ominus
    otimes odot le leq ge geq leqslant geqslant ne neq ll gg sim simeq approx cong equiv asymp
    propto doteq triangleq lesssim gtrsim prec succ preceq succeq nleq ngeq nsim
    in notin ni subset supset subseteq supseteq subsetneq perp parallel mid nmid models vdash colon
    to gets mapsto rightarrow leftarrow leftrightarrow Rightarrow Leftarrow Leftrightarrow
    longrightarrow longleftarrow Longrightarrow Longleftarrow Longleftrightarrow longmapsto
    implies iff rightsquigarrow nrightarrow hookrightarrow searrow nearrow uparrow downarrow
""")
OPERATORS = _commands("""
    sum prod int iint oint bigcup bigcap bigoplus bigotimes bigvee bigwedge
    lim liminf limsup sup inf max min det gcd Pr exp log ln sin cos tan cot sec csc
    arcsin arccos arctan sinh cosh tanh dim ker deg
""")
DELIMITERS = frozenset("()[]|/.") | _commands("""
    { } | langle rangle lfloor rfloor lceil rceil lvert rvert lVert rVert vert Vert lbrace rbrace
    backslash
""")
SPACES = _commands(", ; : ! quad qquad") | {"\\ "}
ESCAPED = _commands("% & # _ $ { }")
SWITCHES = _commands("displaystyle textstyle scriptstyle not bmod")
SIZES = _commands("big Big bigg Bigg bigl Bigl biggl Biggl bigr Bigr biggr Biggr bigm Bigm")
WORDS = _commands("text textrm textit textbf texttt mbox operatorname")
ONE_ARGUMENT = _commands("""
    hat widehat tilde widetilde bar overline underline check dot ddot vec breve sqrt pmod
    mathbb mathcal mathscr mathfrak mathrm mathbf mathit mathsf mathtt boldsymbol
    xrightarrow xleftarrow underbrace overbrace mathrel mathbin mathop
""")
TWO_ARGUMENTS = _commands("frac tfrac dfrac binom tbinom dbinom overset underset stackrel")
# These bring their own braces, so that x_\mathrm{max} needs no more.
FONTS = _commands("mathbb mathcal mathscr mathfrak mathrm mathbf mathit mathsf mathtt text")
# These expand to several tokens, so as an argument they need braces.
COMPOSITE = frozenset("'~") | _commands("""
    dots ldots cdots vdots ddots colon cong doteq models notin ne neq iff implies mapsto longmapsto
    longrightarrow longleftarrow Longrightarrow Longleftarrow Longleftrightarrow hookrightarrow
""")
# The environments that can stand inside a formula, each with the most cells in a row.
TABLES = {"aligned": 20, "gathered": 1, "cases": 2, "array": 10} | {
    f"{kind}matrix": 10 for kind in ("", "p", "b", "B", "v", "V", "small")
}

TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.DOTALL)
TOKEN_OR_BOUND = re.compile(rf"\\(?:begin|end)\{{[A-Za-z]+\*?\}}|{TOKEN.pattern}", re.DOTALL)
_LONGEST = 600  # tokens in a row
_MOST_ROWS = 60
_DEEPEST = 12
# TeX reads ^^5c as a backslash, even in a word; a space after a prime ends its superscript; and
# amsmath's \dots stumbles when it looks ahead at \boldsymbol.
_TRAPS = re.compile(r"\^\^|' +['^]|\\dots *\\boldsymbol")
_RESERVED = frozenset("\\{}^_$&#%")
_PLACING = _commands("left right middle limits nolimits")
_SINGLE = SYMBOLS | DELIMITERS | ESCAPED
_ALONE = OPERATORS | SPACES | SWITCHES


class _MalformedError(Exception):
    pass


def is_well_formed(tex: str) -> bool:
    r"""
    >>> is_well_formed(r"\frac{a}{b}^2"), is_well_formed("a^b^c"), is_well_formed(r"\input{x}")
    (True, False, False)
    """
    tokens = [token for token in TOKEN_OR_BOUND.findall(tex) if token != " "]
    rows = [len(TOKEN.findall(row)) - row.count(" ") for row in tex.split("\\\\")]
    if not tokens or max(rows) > _LONGEST or len(rows) > _MOST_ROWS or _TRAPS.search(tex):
        return False
    try:
        _sequence(deque([*tokens, ""]), "", depth=0)
    except (_MalformedError, IndexError):
        return False
    return True


def unknown_commands(tex: str) -> list[str]:
    known = _SINGLE | _ALONE | SIZES | WORDS | ONE_ARGUMENT | TWO_ARGUMENTS | _PLACING
    known |= _commands(r"\ end substack")
    tex = re.sub(rf"\\begin\{{({'|'.join(TABLES)})\}}", "", tex)
    return [token for token in TOKEN.findall(tex) if token[0] == "\\" and token not in known]


def _require(condition: bool) -> None:
    if not condition:
        raise _MalformedError


def _is_single(token: str) -> bool:
    if len(token) != 1 or token in _RESERVED:
        return token in _SINGLE
    return token.isprintable() and not unicodedata.combining(token)


def _sequence(tokens: deque[str], *until: str, depth: int) -> str:
    """Returns the token that ended it."""
    _require(depth < _DEEPEST)
    scripts, previous = "", ""
    while (token := tokens.popleft()) not in until:
        if token in ("^", "_", "'"):
            # Primes and a superscript after them make one superscript.
            script = "_" if token == "_" else "^"
            _require(script not in scripts or previous == "'")
            scripts += script
            if token != "'":
                _argument(tokens, depth, is_script=True)
        elif token in (r"\limits", r"\nolimits"):
            _require(previous in OPERATORS)
        elif token == r"\middle":
            _require(r"\right" in until and tokens.popleft() in DELIMITERS)
        else:
            scripts = ""
            _atom(token, tokens, depth)
        previous = token
    return token


def _table(tokens: deque[str], end: str, most_cells: int, depth: int) -> None:
    cells, ended = 0, "\\\\"
    while ended != end:
        cells = cells + 1 if ended == "&" else 1
        # At the start of a row, TeX would read these as options.
        _require(cells <= most_cells and (ended == "&" or tokens[0] not in ("[", "*")))
        ended = _sequence(tokens, "&", "\\\\", end, depth=depth + 1)


def _atom(token: str, tokens: deque[str], depth: int) -> None:
    if token == "{":
        _sequence(tokens, "}", depth=depth + 1)
    elif token == r"\substack":
        _require(tokens.popleft() == "{")
        _table(tokens, "}", 1, depth)
    elif token.startswith(r"\begin{") and (most_cells := TABLES.get(token[7:-1], 0)):
        if token == r"\begin{array}":
            columns = "".join(iter(tokens.popleft, "}"))
            _require(bool(re.fullmatch(r"\{[lcr]+", columns)))
            most_cells = len(columns) - 1
        _table(tokens, token.replace("begin", "end"), most_cells, depth)
    elif token == r"\left":
        _require(tokens.popleft() in DELIMITERS)
        _sequence(tokens, r"\right", depth=depth + 1)
        _require(tokens.popleft() in DELIMITERS)
    elif token in SIZES:
        _require(tokens.popleft() in DELIMITERS)
    elif token in WORDS:
        if token == r"\operatorname" and tokens[0] == "*":
            tokens.popleft()
        _require(tokens.popleft() == "{")
        while (letter := tokens.popleft()) != "}":
            _require(letter in SPACES or (len(letter) == 1 and _is_single(letter)))
    elif token in ONE_ARGUMENT:
        if tokens[0] == "[" and token in (r"\sqrt", r"\xrightarrow", r"\xleftarrow"):
            tokens.popleft()
            option = list(iter(tokens.popleft, "]"))  # TeX stops at the first, nested or not
            _sequence(deque([*option, "]"]), "]", depth=depth + 1)
        _argument(tokens, depth)
    elif token in TWO_ARGUMENTS:
        _argument(tokens, depth)
        _argument(tokens, depth)
    else:
        _require(_is_single(token) or token in _ALONE)


def _argument(tokens: deque[str], depth: int, *, is_script: bool = False) -> None:
    token = tokens.popleft()
    if token == "{" or (is_script and token in FONTS):
        _atom(token, tokens, depth)
    else:
        _require(_is_single(token) and token not in COMPOSITE)
