import Checker.Sums

/-! Polynomials of degree at most 2 in binary variables. A fact is a polynomial that is at least 0. -/

abbrev Point := Nat → Bool

/-- A coefficient and a variable for each term. They may come in any order, and a variable may repeat. -/
abbrev Terms := List (Int × Nat)

def Terms.value (terms : Terms) (v : Nat → Int) : Int := ∑ term ∈ terms, term.1 * v term.2

@[simp] theorem Terms.value_nil {v} : Terms.value [] v = 0 := rfl

@[simp] theorem Terms.value_cons {term terms v} :
    Terms.value (term :: terms) v = term.1 * v term.2 + Terms.value terms v := rfl

def Terms.scale (c : Int) (terms : Terms) : Terms := terms.map fun term => (c * term.1, term.2)

@[simp] theorem Terms.value_scale {c terms v} : (Terms.scale c terms).value v = c * terms.value v := by
  simp [scale, value, mul_total, Int.mul_assoc]

/-- A linear form, with a constant. -/
structure Form where
  constant : Int
  terms : Terms
deriving DecidableEq

namespace Form

def value (f : Form) (x : Point) : Int := f.constant + f.terms.value fun i => (x i).toInt

def var (i : Nat) : Form := ⟨0, [(1, i)]⟩

@[simp] theorem value_var {i x} : (var i).value x = (x i).toInt := by simp [var, value]

/-- `c - f`. -/
def subFrom (c : Int) (f : Form) : Form := ⟨c - f.constant, f.terms.scale (-1)⟩

@[simp] theorem value_subFrom {c f x} : (subFrom c f).value x = c - f.value x := by
  simp [subFrom, value]; omega

/-- No value is less than this. -/
def least (f : Form) : Int := f.constant + ∑ term ∈ f.terms, min term.1 0

theorem least_le (f : Form) (x : Point) : f.least ≤ f.value x :=
  Int.add_le_add_left (total_le fun term _ => by cases h : x term.2 <;> simp [h] <;> omega) _

end Form

/-- A linear form, plus products of two linear forms. -/
structure Poly where
  linear : Form
  products : List (Form × Form)

namespace Poly

def value (p : Poly) (x : Point) : Int :=
  p.linear.value x + ∑ pair ∈ p.products, pair.1.value x * pair.2.value x

def ofForm (f : Form) : Poly := ⟨f, []⟩

@[simp] theorem value_ofForm {f x} : (ofForm f).value x = f.value x := by simp [ofForm, value]

def toForm? (p : Poly) : Option Form := if p.products.isEmpty then some p.linear else none

theorem value_toForm? {p : Poly} {f x} (h : p.toForm? = some f) : f.value x = p.value x := by
  simp_all [toForm?, value]

/-- `c - p`. -/
def subFrom (c : Int) (p : Poly) : Poly :=
  ⟨p.linear.subFrom c, p.products.map fun pair => (pair.1.subFrom 0, pair.2)⟩

@[simp] theorem value_subFrom {c p x} : (subFrom c p).value x = c - p.value x := by
  obtain ⟨linear, products⟩ := p
  simp only [subFrom, value, total_map, Form.value_subFrom]
  induction products <;> simp <;> grind

def add (p q : Poly) : Poly :=
  ⟨⟨p.linear.constant + q.linear.constant, p.linear.terms ++ q.linear.terms⟩, p.products ++ q.products⟩

@[simp] theorem value_add {p q : Poly} {x} : (p.add q).value x = p.value x + q.value x := by
  simp [add, value, Form.value, Terms.value, total]; omega

/-- Values are whole, so either `p` or this is at least 0. -/
def negation (p : Poly) : Poly := p.subFrom (-1)

/-- A negative constant: the fact that cannot be true. -/
def isFalse (p : Poly) : Bool := p.linear.constant < 0 && p.linear.terms.isEmpty && p.products.isEmpty

theorem isFalse_sound {p : Poly} (h : p.isFalse) (x : Point) : p.value x < 0 := by
  simp_all [isFalse, value, Form.value]

end Poly

/-- All of these facts are true at `x`. -/
def Meets (x : Point) (facts : List Poly) : Prop := ∀ p ∈ facts, 0 ≤ p.value x

/-- The variables that a node has fixed, with their values. -/
abbrev Fixed := Array (Option Bool)

def Agrees (x : Point) (fixed : Fixed) : Prop := ∀ i value, fixed.getD i none = some value → x i = value

/-- Whether the variable is not fixed to 0. -/
def Fixed.allows (fixed : Fixed) (i : Nat) : Bool := !fixed.getD i none matches some false

theorem Agrees.allows {x fixed i} (agrees : Agrees x fixed) (one : x i) : fixed.allows i := by
  have := agrees i false
  unfold Fixed.allows; split <;> simp_all

def Fixed.withZeros (fixed : Fixed) (zeros : List Nat) : Fixed := zeros.foldl (·.setIfInBounds · false) fixed

theorem Agrees.withZeros {x fixed zeros} (agrees : Agrees x fixed) (h : ∀ i ∈ zeros, x i = false) :
    Agrees x (fixed.withZeros zeros) := by
  induction zeros generalizing fixed with
  | nil => exact agrees
  | cons i zeros ih =>
    obtain ⟨zero, others⟩ := List.forall_mem_cons.mp h
    exact ih (fun j value => by have := agrees j value; simp at *; grind) others

/-- The form on the free variables alone. -/
def Form.restrict (fixed : Fixed) (f : Form) : Form :=
  ⟨f.constant + ∑ term ∈ f.terms.filter (fixed.getD ·.2 none = some true), term.1,
    f.terms.filter (fixed.getD ·.2 none = none)⟩

theorem Form.value_restrict {x fixed} (agrees : Agrees x fixed) (f : Form) :
    (f.restrict fixed).value x = f.value x := by
  obtain ⟨constant, terms⟩ := f
  simp only [restrict, value]
  induction terms with
  | nil => simp
  | cons term terms ih =>
    have := agrees term.2
    rcases h : fixed.getD term.2 none with _ | _ | _ <;> simp_all <;> omega
