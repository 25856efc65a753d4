import Checker.Polynomial

/-! A table in which polynomials are added up, and a bound on their sum.

It works in the spins v = (1, 2x - 1). Every entry of v is +1 or -1, so the sum is at most its constant
plus the sizes of its other coefficients. That is the bound on v'Rv in `proof.md`, with the sign reversed. -/

def spins (x : Point) : Nat → Int
  | 0 => 1
  | i + 1 => if x i then 1 else -1

theorem spins_sign (x : Point) (i : Nat) : spins x i = 1 ∨ spins x i = -1 := by
  cases i <;> simp [spins]

theorem mul_spins_le (x : Point) (c : Int) (i j : Nat) : c * spins x i * spins x j ≤ c.natAbs := by
  rcases spins_sign x i with hi | hi <;> rcases spins_sign x j with hj | hj <;> rw [hi, hj] <;> omega

/-- Twice the form, in spins. -/
def Form.inSpins (f : Form) : Terms :=
  (2 * f.constant + ∑ term ∈ f.terms, term.1, 0) :: f.terms.map fun term => (term.1, term.2 + 1)

theorem Form.value_inSpins (f : Form) (x : Point) : f.inSpins.value (spins x) = 2 * f.value x := by
  obtain ⟨constant, terms⟩ := f
  simp only [inSpins, value, Terms.value_cons]
  induction terms with
  | nil => simp [spins]
  | cons term terms ih => cases h : x term.2 <;> simp_all [spins] <;> omega

/-- Slot `i * width + j` has the coefficient of v_i v_j, for i < j. A linear sum needs only row 0. -/
structure Table where
  width : Nat
  constant : Int
  slots : Array Int

namespace Table

def empty (width height : Nat) : Table := ⟨width, 0, .replicate (height * width) 0⟩

def value (t : Table) (x : Point) : Int :=
  t.constant + ∑ k ∈ List.range t.slots.size, t.slots.getD k 0 * spins x (k / t.width) * spins x (k % t.width)

theorem value_empty {width height x} : (empty width height).value x = 0 := by
  rw [value, total_congr (g := fun _ => 0)] <;> simp_all [empty]

/-- The constant plus the sizes of the first `count` slots. -/
def mostOf (slots : Array Int) (constant : Int) : (count : Nat) → Int
  | 0 => constant
  | k + 1 => mostOf slots (constant + (slots.getD k 0).natAbs) k

def most (t : Table) : Int := mostOf t.slots t.constant t.slots.size

theorem le_most (t : Table) (x : Point) : t.value x ≤ t.most := by
  unfold value most
  generalize t.slots.size = count, t.constant = constant
  induction count generalizing constant with
  | zero => simp [mostOf]
  | succ k ih =>
    have := ih (constant + (t.slots.getD k 0).natAbs)
    have := mul_spins_le x (t.slots.getD k 0) (k / t.width) (k % t.width)
    simp only [List.range_succ, total_append, total_cons, total_nil, mostOf]
    omega

/-- Add c v_i v_j. A term that has no slot is charged at its size. -/
@[inline] def addOrdered (t : Table) (c : Int) (i j : Nat) : Table :=
  let ⟨width, constant, slots⟩ := t
  let k := i * width + j
  if j < width ∧ k < slots.size then ⟨width, constant, slots.setIfInBounds k (slots.getD k 0 + c)⟩
  else ⟨width, constant + c.natAbs, slots⟩

theorem le_addOrdered (t : Table) (c : Int) (i j : Nat) (x : Point) :
    t.value x + c * spins x i * spins x j ≤ (t.addOrdered c i j).value x := by
  obtain ⟨width, constant, slots⟩ := t
  simp only [addOrdered]
  split
  next h =>
    have row : (i * width + j) / width = i := by
      rw [Nat.mul_comm, Nat.mul_add_div (by omega), Nat.div_eq_of_lt h.1]; rfl
    have column : (i * width + j) % width = j := Nat.mul_add_mod_of_lt h.1
    generalize i * width + j = slot at *
    have one := total_single (f := fun k => if k = slot then c * spins x i * spins x j else 0) h.2
      (by simp_all)
    simp only [if_true] at one
    simp only [value, Array.size_setIfInBounds]
    rw [Int.add_assoc, ← one, ← total_add]
    refine Int.add_le_add_left (total_le fun k _ => ?_) _
    by_cases same : k = slot
    · simp [same, row, column, h.2, Int.add_mul]
    · simp [same, Array.getElem?_setIfInBounds_ne (Ne.symm same)]
  next => have := mul_spins_le x c i j; simp only [value]; omega

@[inline] def add (t : Table) (c : Int) (i j : Nat) : Table :=
  if i = j then { t with constant := t.constant + c }
  else if i < j then t.addOrdered c i j
  else t.addOrdered c j i

theorem le_add (t : Table) (c : Int) (i j : Nat) (x : Point) :
    t.value x + c * spins x i * spins x j ≤ (t.add c i j).value x := by
  unfold add
  split
  next h => rcases spins_sign x j with sign | sign <;> simp only [value, h, sign] <;> omega
  next => have := t.le_addOrdered c i j x; have := t.le_addOrdered c j i x; grind

/-- Add c v_i times a form in spins. -/
def addRow (t : Table) (c : Int) (i : Nat) : Terms → Table
  | [] => t
  | (b, j) :: rest => (t.add (c * b) i j).addRow c i rest

theorem le_addRow (t : Table) (c : Int) (i : Nat) (g : Terms) (x : Point) :
    t.value x + c * spins x i * g.value (spins x) ≤ (t.addRow c i g).value x := by
  fun_induction addRow with
  | case1 => simp
  | case2 t b j rest ih => have := t.le_add (c * b) i j x; simp only [Terms.value_cons]; grind

def addProduct (t : Table) (c : Int) (g : Terms) : Terms → Table
  | [] => t
  | (a, i) :: rest => (if a = 0 then t else t.addRow (c * a) i g).addProduct c g rest

theorem le_addProduct (t : Table) (c : Int) (g f : Terms) (x : Point) :
    t.value x + c * f.value (spins x) * g.value (spins x) ≤ (t.addProduct c g f).value x := by
  fun_induction addProduct with
  | case1 => simp
  | case2 t a i rest ih => have := t.le_addRow (c * a) i g x; simp only [Terms.value_cons]; grind

/-- A square takes half the work of a product, by (a + r)² = a² + 2ar + r². Nearly all time is spent here. -/
def addSquare (t : Table) (c : Int) : Terms → Table
  | [] => t
  | (a, i) :: rest => ((t.add (c * a * a) i i).addRow (2 * c * a) i rest).addSquare c rest

theorem le_addSquare (t : Table) (c : Int) (f : Terms) (x : Point) :
    t.value x + c * f.value (spins x) * f.value (spins x) ≤ (t.addSquare c f).value x := by
  fun_induction addSquare with
  | case1 => simp
  | case2 t a i rest ih =>
    have := t.le_add (c * a * a) i i x
    have := (t.add (c * a * a) i i).le_addRow (2 * c * a) i rest x
    simp only [Terms.value_cons]; grind

/-- Add 4 c f g, with the fixed variables put in. -/
def addForms (fixed : Fixed) (c : Int) (t : Table) (pair : Form × Form) : Table :=
  let f := (pair.1.restrict fixed).inSpins
  if pair.1 = pair.2 then t.addSquare c f else t.addProduct c (pair.2.restrict fixed).inSpins f

theorem le_addForms {x fixed} (agrees : Agrees x fixed) (c : Int) (t : Table) (pair : Form × Form) :
    t.value x + 4 * c * (pair.1.value x * pair.2.value x) ≤ (addForms fixed c t pair).value x := by
  have square := t.le_addSquare c (pair.1.restrict fixed).inSpins x
  have product := t.le_addProduct c (pair.2.restrict fixed).inSpins (pair.1.restrict fixed).inSpins x
  simp only [Form.value_inSpins, Form.value_restrict agrees] at square product
  unfold addForms; grind

/-- Add 4 c p, with the fixed variables put in. -/
def addPoly (t : Table) (fixed : Fixed) (c : Int) (p : Poly) : Table :=
  ((⟨1, []⟩, p.linear) :: p.products).foldl (addForms fixed c) t

theorem le_addPoly {x fixed} (agrees : Agrees x fixed) (t : Table) (c : Int) (p : Poly) :
    t.value x + 4 * c * p.value x ≤ (t.addPoly fixed c p).value x := by
  have all (pairs : List (Form × Form)) :
      t.value x + 4 * c * (∑ pair ∈ pairs, pair.1.value x * pair.2.value x)
        ≤ (pairs.foldl (addForms fixed c) t).value x := by
    induction pairs generalizing t with
    | nil => simp
    | cons pair pairs ih =>
      have := ih (addForms fixed c t pair); have := le_addForms agrees c t pair
      simp only [total_cons, List.foldl_cons]; grind
  simpa [addPoly, Poly.value, Form.value] using all ((⟨1, []⟩, p.linear) :: p.products)

end Table
