import Checker.Refutation

/-! A symmetry maps cheap solutions to cheap solutions, so the image of a fact about them is a fact too.

It need not be shown to be a permutation. It is enough that each premise's image follows: that of each row,
and that of the goal x'Wx < bound. -/

/-- It takes x to the point whose variable i is x's variable `images[i]`, or the opposite if it `flips`. -/
structure Symmetry where
  images : Array Nat
  flips : Bool

namespace Symmetry

def move (s : Symmetry) (x : Point) : Point := fun i => x (s.images.getD i i) != s.flips

def ofForm (s : Symmetry) (f : Form) : Form :=
  let terms : Terms := f.terms.map fun term => (term.1, s.images.getD term.2 term.2)
  if s.flips then ⟨f.sum, terms.scale (-1)⟩ else ⟨f.constant, terms⟩

@[simp] theorem value_ofForm (s : Symmetry) (f : Form) (x : Point) :
    (s.ofForm f).value x = f.value (s.move x) := by
  obtain ⟨constant, terms⟩ := f
  cases flips : s.flips <;> simp only [ofForm, flips, Form.value, Form.sum, move]
  · simp [Terms.value]
  · induction terms with
    | nil => simp
    | cons term terms ih => cases h : x (s.images.getD term.2 term.2) <;> simp_all <;> omega

def image (s : Symmetry) (p : Poly) : Poly :=
  ⟨s.ofForm p.linear, p.products.map fun pair => (s.ofForm pair.1, s.ofForm pair.2)⟩

@[simp] theorem value_image (s : Symmetry) (p : Poly) (x : Point) :
    (s.image p).value x = p.value (s.move x) := by
  simp [image, Poly.value]

end Symmetry

/-- What makes a point a cheap solution: it meets the rows, and the goal says that it costs too little. -/
structure Premises where
  goal : Poly
  rows : List Poly

def Premises.all (premises : Premises) : List Poly := premises.goal :: premises.rows

def Symmetry.Keeps (s : Symmetry) (premises : Premises) : Prop :=
  ∀ x, Meets x premises.all → Meets (s.move x) premises.all

def Symmetry.check (s : Symmetry) (size : Nat) (premises : Premises) (ofGoal : Refutation)
    (ofRows : List Refutation) : Bool :=
  let facts := premises.all.toArray
  follows size facts (s.image premises.goal) ofGoal && allFollow size facts (premises.rows.map s.image) ofRows

theorem Symmetry.check_sound {s : Symmetry} {size premises ofGoal ofRows}
    (h : s.check size premises ofGoal ofRows) : s.Keeps premises := by
  intro x met
  simp only [check, Bool.and_eq_true] at h
  have goal := follows_sound h.1 met
  have rows := allFollow_sound h.2 met
  simp_all [Meets, Premises.all]
