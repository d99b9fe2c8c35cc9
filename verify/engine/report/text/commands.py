"""The TeX commands that prose may use: those that amsmath, amssymb and latex2mathml all know."""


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
    mathbb mathcal mathfrak mathrm mathbf mathit mathsf mathtt boldsymbol xrightarrow xleftarrow
    underbrace overbrace mathrel mathbin mathop
""")
TWO_ARGUMENTS = _commands("frac tfrac dfrac binom tbinom dbinom overset underset stackrel")
# These bring their own braces, so that x_\mathrm{max} needs no more.
FONTS = _commands("mathbb mathcal mathfrak mathrm mathbf mathit mathsf mathtt text")
# These expand to several tokens, so as an argument they need braces.
COMPOSITE = frozenset("'~") | _commands("""
    dots ldots cdots vdots ddots colon cong doteq models notin ne neq iff implies mapsto longmapsto
    longrightarrow longleftarrow Longrightarrow Longleftarrow Longleftrightarrow hookrightarrow
""")
