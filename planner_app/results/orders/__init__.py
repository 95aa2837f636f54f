"""An order in the words and shapes in which it is handed out.

layout, catchments      where the arrows lead, and the ground that each exit serves
parts, whereabouts      the pieces of a zone that go one way, and their bounds by street
directions              the way in street names
notices, alerts         what a zone is told, on a page and on a phone
cards, briefing         what an officer is told, and all of it together
summary, picture        the order in two sentences, and as shapes for a map
records                 all of that as tables
ordering                an order for a plan that has none
"""
