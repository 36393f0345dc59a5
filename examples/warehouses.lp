\ Which warehouses to open, and which of them supplies each town, at the least weekly cost.
Minimize
  cost: 900 open_north + 700 open_centre + 800 open_south
      + 4 north_ashby + 6 north_brook + 9 north_clay + 11 north_dale
      + 7 centre_ashby + 4 centre_brook + 5 centre_clay + 8 centre_dale
      + 12 south_ashby + 9 south_brook + 4 south_clay + 3 south_dale
Subject To
  ashby:  north_ashby + centre_ashby + south_ashby = 80
  brook:  north_brook + centre_brook + south_brook = 70
  clay:   north_clay + centre_clay + south_clay = 60
  dale:   north_dale + centre_dale + south_dale = 90
  north:  north_ashby + north_brook + north_clay + north_dale - 200 open_north <= 0
  centre: centre_ashby + centre_brook + centre_clay + centre_dale - 140 open_centre <= 0
  south:  south_ashby + south_brook + south_clay + south_dale - 180 open_south <= 0
Binary
  open_north open_centre open_south
End
