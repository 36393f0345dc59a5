\ Each person works five days in a row. How many should start on each day, to cover the week with the fewest?
Minimize
  staff: mon + tue + wed + thu + fri + sat + sun
Subject To
  monday:    mon             + thu + fri + sat + sun >= 14
  tuesday:   mon + tue             + fri + sat + sun >= 12
  wednesday: mon + tue + wed             + sat + sun >= 15
  thursday:  mon + tue + wed + thu             + sun >= 17
  friday:    mon + tue + wed + thu + fri             >= 19
  saturday:        tue + wed + thu + fri + sat       >= 13
  sunday:                wed + thu + fri + sat + sun >= 10
General
  mon tue wed thu fri sat sun
End
