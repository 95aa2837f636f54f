from solver.method import Method

METHODS: tuple[Method, ...] = ()
