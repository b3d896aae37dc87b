"""The paper's method, in the paper's order.

    curves, domain    the domain G, its boundary, and Cauchy integrals over it
    kernel            the generalized Neumann kernel and its integral equation
    theorems          Theorem 1 (the map onto a slit strip) and Theorem 2 (the condenser)
    preimage          the iteration that finds G for given slits
    method            capacity and flow through that map, behind `solvers.interface`

`slit_map` and `disk_condenser` put a user's own curves to the two theorems.
"""
