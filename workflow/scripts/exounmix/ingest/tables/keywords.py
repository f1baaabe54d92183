"""The keywords that the readers add to ``Table.meta``, and the conventions of time they share."""

UNIT_OF = "UNIT OF "  # followed by a keyword's name: the unit of that keyword's value
CALENDAR = "MODEL CALENDAR"  # the date of a climate model's day zero, and its calendar's name
SECOND_AXIS = "SECOND AXIS"  # the heading of the coordinate along an array's second axis
OTHER_SHAPES = "OTHER SHAPES"  # the variables whose shapes do not fit into the table

REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
WHOLE_JD = 2e6  # a larger number of days is a full Julian Date
