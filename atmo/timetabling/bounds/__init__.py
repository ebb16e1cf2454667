"""A lower bound on travel time, from what trains that must meet are bound to lose.

Leaving trains out only helps the others. So whatever a set of trains must lose by itself is a cut on the
losses of all, and a linear program adds the cuts up, as in cost partitioning. Small sets are solved by branch
and bound on the alternative graph (Mascis and Pacciarelli 2002), and large ones are bounded by HiGHS.

Start with `stage`, which the search calls, and `prover`, which does the work.
"""
