import Checker.Polynomial

/-! Trying every value of some variables, to find that linear rows and one quadratic goal cannot all hold.

Fixing a variable looks only at a list's first term, so each step is short. That is exact whatever the
lists are, and it succeeds if they name the variables in the order in which they are tried. -/

/-- A linear fact, as its greatest value less a loss for each variable that takes its worse value. -/
structure Budget where
  room : Int
  terms : Terms

namespace Budget

def loss (c : Int) (value : Bool) : Int := if value then max (-c) 0 else max c 0

def value (b : Budget) (x : Point) : Int := b.room - ∑ term ∈ b.terms, loss term.1 (x term.2)

theorem le_room (b : Budget) (x : Point) : b.value x ≤ b.room := by
  have : ∑ _term ∈ b.terms, 0 ≤ ∑ term ∈ b.terms, loss term.1 (x term.2) := total_le (by grind [loss])
  simp only [total_zero, value] at *; omega

def ofForm (f : Form) : Budget := ⟨f.constant + ∑ term ∈ f.terms, max term.1 0, f.terms⟩

theorem value_ofForm (f : Form) (x : Point) : (ofForm f).value x = f.value x := by
  obtain ⟨constant, terms⟩ := f
  simp only [ofForm, value, Form.value]
  induction terms with
  | nil => simp
  | cons term terms ih => cases h : x term.2 <;> simp_all [loss] <;> omega

def fix (i : Nat) (value : Bool) (b : Budget) : Budget :=
  match b.terms with
  | (c, j) :: rest => if j = i then ⟨b.room - loss c value, rest⟩ else b
  | [] => b

theorem value_fix (i : Nat) (b : Budget) (x : Point) : (b.fix i (x i)).value x = b.value x := by
  fun_cases fix <;> simp_all [value]; omega

end Budget

/-- The sum of two lists of terms. Where they have the same variables, it has each once. -/
def Terms.add : Terms → Terms → Terms
  | (a, i) :: f, (b, j) :: g => if i = j then (a + b, i) :: add f g else (a, i) :: add f ((b, j) :: g)
  | [], g => g
  | f, [] => f

theorem Terms.value_add (f g : Terms) (v : Nat → Int) : (add f g).value v = f.value v + g.value v := by
  fun_induction add <;> simp_all <;> grind

def Form.fix (i : Nat) (value : Bool) (f : Form) : Form :=
  match f.terms with
  | (c, j) :: rest => if j = i then ⟨if value then f.constant + c else f.constant, rest⟩ else f
  | [] => f

theorem Form.value_fix (i : Nat) (f : Form) (x : Point) : (f.fix i (x i)).value x = f.value x := by
  fun_cases fix <;> cases h : x i <;> simp_all [value]; omega

/-- With x_i at 1, a first product x_i g joins the linear part. With x_i at 0 it is dropped. -/
def Poly.fix (i : Nat) (value : Bool) (p : Poly) : Poly :=
  let linear := p.linear.fix i value
  match p.products with
  | (⟨0, [(1, j)]⟩, g) :: rest =>
    if j ≠ i then ⟨linear, p.products⟩
    else if value then ⟨⟨linear.constant + g.constant, Terms.add linear.terms g.terms⟩, rest⟩
    else ⟨linear, rest⟩
  | _ => ⟨linear, p.products⟩

theorem Poly.value_fix (i : Nat) (p : Poly) (x : Point) : (p.fix i (x i)).value x = p.value x := by
  have := p.linear.value_fix i x
  unfold fix
  split <;> (try split) <;> (try split) <;> simp_all [value, Form.value, Terms.value_add] <;> omega

def overdrawn (rows : List Budget) : Bool := rows.any (·.room < 0)

theorem not_overdrawn {rows : List Budget} {x} (met : ∀ b ∈ rows, 0 ≤ b.value x) :
    overdrawn rows = false := by
  simp only [overdrawn, List.any_eq_false]
  intro b member
  have := met b member; have := b.le_room x; simp; omega

/-- Whether all values of the listed variables break a row or the goal. -/
def exhausts (goal : Poly) (rows : List Budget) : List Nat → Bool
  | [] => overdrawn rows || goal.isFalse
  | i :: rest =>
    let atOne := rows.map (·.fix i true)
    (overdrawn atOne || exhausts (goal.fix i true) atOne rest) &&
    let atZero := rows.map (·.fix i false)
    (overdrawn atZero || exhausts (goal.fix i false) atZero rest)

theorem exhausts_sound {goal : Poly} {rows order x} (h : exhausts goal rows order)
    (met : ∀ b ∈ rows, 0 ≤ b.value x) : goal.value x < 0 := by
  induction order generalizing goal rows with
  | nil => exact Poly.isFalse_sound (by simpa [exhausts, not_overdrawn met] using h) x
  | cons i rest ih =>
    have still : ∀ b ∈ rows.map (·.fix i (x i)), 0 ≤ b.value x := by simpa [Budget.value_fix] using met
    rw [← goal.value_fix i x]
    refine ih ?_ still
    have := not_overdrawn still
    cases value : x i <;> simp_all [exhausts]
