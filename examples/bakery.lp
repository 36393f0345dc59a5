\ A bakery plans tomorrow's trays to make the most profit.
Maximize
  profit: 30 bread + 46 croissants + 50 cakes + 20 scones
Subject To
  flour:  8 bread + 4 croissants + 3 cakes + 4 scones <= 240
  butter:           3 croissants + 2 cakes + 1 scones <= 58
  oven:   1 bread + 1 croissants + 2 cakes + 1 scones <= 50
  labour: 1 bread + 2 croissants + 3 cakes + 1 scones <= 90
Bounds
  bread >= 10
  cakes <= 12
End
