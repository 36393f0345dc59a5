\ A help desk's shifts cannot all be staffed. The answer names the rules that clash.
Minimize
  wages: 160 early + 170 late + 220 night + 90 on_call
Subject To
  morning:   early >= 4
  afternoon: early + late >= 14
  evening:   late + night >= 6
  standby:   night + on_call >= 4
  headcount: early + late + night <= 16
Bounds
  night >= 3
  on_call <= 5
End
