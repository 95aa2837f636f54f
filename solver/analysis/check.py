def check_plan(problem, plan):
    raise NotImplementedError
