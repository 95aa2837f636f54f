"""A plan tried in the traffic simulator SUMO, beside the case in which nobody is directed.

sumo       finding the programs, and running one as a child process
markup     writing their XML
network    roads, lanes, turns and the control of junctions
officer    a control post as a signal
    events     closures and changes of speed
trips      who sets off when, and which way
case       one folder that plain `sumo -c` runs
outcome    reading what happened
study      the runs of one simulation, and what they show
"""
