\ File written by HiGHS .lp file handler
max
 obj: +3 a +1 b +2 y 
st
 cap: +1 a +1 b +1 f <= +10.5
 link: +1 f +1 y = +1
bounds
 b <= 1
 f free
 -inf <= y <= -1
bin
 b
gen
 a
semi
end
