* Two mills ship paper to three printers at the least cost.
NAME          transport
ROWS
 N  cost
 L  north
 L  south
 G  city
 G  port
 G  hill
COLUMNS
    n_city    cost      4              north     1
    n_city    city      1
    n_port    cost      6              north     1
    n_port    port      1
    n_hill    cost      9              north     1
    n_hill    hill      1
    s_city    cost      5              south     1
    s_city    city      1
    s_port    cost      3              south     1
    s_port    port      1
    s_hill    cost      7              south     1
    s_hill    hill      1
RHS
    rhs       north     90             south     70
    rhs       city      50             port      55
    rhs       hill      40
BOUNDS
 UP bounds    s_port    45
ENDATA
