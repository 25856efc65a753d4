import Checker.Refutation

/-! A symmetry maps cheap solutions to cheap solutions, so the image of a fact about them is a fact too.

It is checked in a frame, which has the rows that it must keep and the polynomials that it must not lower. -/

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

/-- For a bound, `kept` is the goal. For a list it is the cost and its negative, so that the cost stays. -/
structure Frame where
  size : Nat
  rows : List Poly
  kept : List Poly
  /-- The tables that it must keep, where they stand for the goal. -/
  qap : Option QapGoal

structure Symmetry.Keeps (s : Symmetry) (frame : Frame) : Prop where
  permutes : ∀ i < frame.size, s.images.getD i i < frame.size ∧
    ∀ j < frame.size, s.images.getD i i = s.images.getD j j → i = j
  rows : ∀ x, Meets x frame.rows → Meets (s.move x) frame.rows
  kept : ∀ x, Meets x frame.rows → ∀ p ∈ frame.kept, p.value x ≤ p.value (s.move x)
  qap : ∀ t ∈ frame.qap, ∀ x, t.Cheap x → t.Cheap (s.move x)

def Symmetry.permutes (s : Symmetry) (size : Nat) : Bool :=
  let variables := List.range size
  let inverse :=
    variables.foldl (fun found i => found.setIfInBounds (s.images.getD i i) i) (Array.replicate size 0)
  variables.all fun i => s.images.getD i i < size && inverse.getD (s.images.getD i i) 0 = i

def Symmetry.check (s : Symmetry) (frame : Frame) (ofKept ofRows : List Refutation) : Bool :=
  let facts := frame.rows.toArray
  s.permutes frame.size && allFollow frame.size facts (frame.rows.map s.image) ofRows &&
    allFollow frame.size facts (frame.kept.map fun p => (s.image p).add (p.subFrom 0)) ofKept &&
    frame.qap.all fun t => !s.flips && t.isKeptBy fun i => s.images.getD i i

theorem Symmetry.check_sound {s : Symmetry} {frame ofKept ofRows} (h : s.check frame ofKept ofRows) :
    s.Keeps frame := by
  simp only [check, Bool.and_eq_true] at h
  obtain ⟨⟨⟨permuted, rows⟩, kept⟩, tables⟩ := h
  refine ⟨?_, fun x met => ?_, fun x met p member => ?_, fun t known x cheap => ?_⟩
  · simp only [permutes, List.all_eq_true, List.mem_range, Bool.and_eq_true, decide_eq_true_eq] at permuted
    intro i small
    refine ⟨(permuted i small).1, fun j alsoSmall same => ?_⟩
    rw [← (permuted i small).2, same, (permuted j alsoSmall).2]
  · simpa [Meets] using allFollow_sound rows (x := x) met
  · have := allFollow_sound kept (x := x) met _ (List.mem_map_of_mem member)
    simp at this; omega
  · obtain ⟨plain, same⟩ := Bool.and_eq_true_iff.mp ((Option.all_eq_true _ _).mp tables t known)
    unfold move
    simpa only [Bool.not_eq_eq_eq_not.mp plain, Bool.not_true, Bool.bne_false] using t.isKeptBy_sound same cheap
