// Draws the pieces `from` to `to` about (cx, cy) as drawn[], which runs from the point `first` to the point `last`.
first = newp;
Point(first) = {cx + xs[from], cy + ys[from], 0};
last = first;
drawn[] = {};
For piece In {from : to}
  k = piece % 12;
  n = (piece + 1) % 12;
  If (piece == from || k % 3 == 0)
    If (k % 6 == 0)
      sides[] += last;
    Else
      tips[] += last;
    EndIf
  EndIf
  If (xs[k] != xs[n] || ys[k] != ys[n])
    next = newp;
    If (to - from == 11 && xs[n] == xs[from] && ys[n] == ys[from])
      next = first;
    Else
      Point(next) = {cx + xs[n], cy + ys[n], 0};
    EndIf
    curve = newc;
    If (k % 3 == 1)
      centre = newp;
      Point(centre) = {cx + (xs[k] + xs[n] > 0 ? end : -end), cy + (ys[k] + ys[n] > 0 ? side : -side), 0};
      If (elliptical && across != along)
        Ellipse(curve) = {last, centre, (across > along) == (k % 6 == 1) ? last : next, next};
      Else
        Circle(curve) = {last, centre, next};
      EndIf
      If (k % 6 == 1 ? side : end)
        joints[] += last;
      EndIf
      If (k % 6 == 1 ? end : side)
        joints[] += next;
      EndIf
    Else
      Line(curve) = {last, next};
    EndIf
    drawn[] += curve;
    last = next;
  EndIf
EndFor
If (n % 6 == 0)
  sides[] += last;
Else
  tips[] += last;
EndIf
