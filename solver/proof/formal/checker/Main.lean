import Checker.Soundness

def main (arguments : List String) : IO Unit := Checker.run checker arguments

-- The build fails if anything above rests on more than Lean's three standard axioms.
/-- info: 'main' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs in
#print axioms main
