"""What can be learnt from a plan: whether it is valid, its routes, and what would improve it.

curves, intervals               functions of time, and sets of intervals
ledger, loads, pricing          what each node holds, each link carries and all of it costs
check, check_*                  the checker, which shares no logic with the solvers
run_search, runs, journeys      link flows as paths, and paths joined across waits
routes, whole_numbers           who leaves when and by which way, as people read it
usage, bottlenecks              which links are full, and what more capacity would bring
score, roads, contraflow        ranking cases, and the search for reversals
"""
