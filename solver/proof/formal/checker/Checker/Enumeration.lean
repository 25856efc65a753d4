import Checker.Polynomial

/-! Trying every value of some variables, to find that some rows and a quadratic goal cannot all hold.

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

/-- A form's greatest value. -/
def Form.most (f : Form) : Int := (Budget.ofForm f).room

theorem Form.le_most (f : Form) (x : Point) : f.value x ≤ f.most :=
  Budget.value_ofForm f x ▸ Budget.le_room _ x

/-- No value of these products is greater, if each is a variable times a form. -/
def mostOfProducts : List (Form × Form) → Option Int
  | [] => some 0
  | (⟨0, [(1, _)]⟩, g) :: rest => (mostOfProducts rest).map (max g.most 0 + ·)
  | _ => none

theorem mostOfProducts_sound {products most} (h : mostOfProducts products = some most) (x : Point) :
    ∑ pair ∈ products, pair.1.value x * pair.2.value x ≤ most := by
  fun_induction mostOfProducts generalizing most with
  | case1 => simp_all
  | case2 j g rest ih =>
    obtain ⟨later, found, rfl⟩ := Option.map_eq_some_iff.mp h
    have := ih found
    have := g.le_most x
    have first : Form.value ⟨0, [(1, j)]⟩ x = (x j).toInt := Form.value_var
    cases value : x j <;> simp [first, value] <;> omega
  | case3 => contradiction

/-- Whether the quadratic fact cannot hold, even with each of its terms at its greatest. -/
def Poly.isHopeless (p : Poly) : Bool := (mostOfProducts p.products).any (p.linear.most + · < 0)

theorem not_hopeless {facts : List Poly} {x} (met : Meets x facts) : facts.any Poly.isHopeless = false := by
  refine List.any_eq_false.mpr fun p member hopeless => ?_
  obtain ⟨most, found, negative⟩ := (Option.any_eq_true _ _).mp hopeless
  have := mostOfProducts_sound found x; have := p.linear.le_most x; have := met p member
  simp only [Poly.value, decide_eq_true_eq] at *; omega

/-- Whether all values of the listed variables break a linear row, a quadratic one, or the goal. -/
def exhausts (goal : Poly) (rows : List Budget) (quadratics : List Poly) : List Nat → Bool
  | [] => overdrawn rows || quadratics.any Poly.isHopeless || goal.isFalse
  | i :: rest =>
    let (atOne, others) := (rows.map (·.fix i true), quadratics.map (·.fix i true))
    (overdrawn atOne || others.any Poly.isHopeless || exhausts (goal.fix i true) atOne others rest) &&
    let (atZero, others) := (rows.map (·.fix i false), quadratics.map (·.fix i false))
    (overdrawn atZero || others.any Poly.isHopeless || exhausts (goal.fix i false) atZero others rest)

theorem exhausts_sound {goal : Poly} {rows quadratics order x} (h : exhausts goal rows quadratics order)
    (met : ∀ b ∈ rows, 0 ≤ b.value x) (alsoMet : Meets x quadratics) : goal.value x < 0 := by
  induction order generalizing goal rows quadratics with
  | nil =>
    simp only [exhausts, not_overdrawn met, not_hopeless alsoMet, Bool.false_or] at h
    exact Poly.isFalse_sound h x
  | cons i rest ih =>
    have still : ∀ b ∈ rows.map (·.fix i (x i)), 0 ≤ b.value x := by simpa [Budget.value_fix] using met
    have also : Meets x (quadratics.map (·.fix i (x i))) := by simpa [Meets, Poly.value_fix] using alsoMet
    rw [← goal.value_fix i x]
    refine ih ?_ still also
    have linear := not_overdrawn still
    have quadratic := not_hopeless also
    simp only [exhausts, Bool.and_eq_true] at h
    cases value : x i <;> rw [value] at linear quadratic
    · simpa only [linear, quadratic, Bool.false_or] using h.2
    · simpa only [linear, quadratic, Bool.false_or] using h.1
