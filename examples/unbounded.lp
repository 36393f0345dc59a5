\ Nothing limits the timber that can be bought, so the profit has no end. The answer shows the direction.
Maximize
  profit: 70 tables + 25 chairs - 4 timber
Subject To
  wood:    12 tables + 3 chairs - timber <= 200
  varnish: 2 tables <= 40
End
