import Checker.QapTables

/-! The inequalities that a leaf may use, and the node at which they hold.

`proof.md`'s exclusions, conflicts, forms, ties and tilts are all products of two linear facts. -/

/-- What is known of a solution here: its fixed variables, and facts that are proved or assumed. -/
structure Node where
  fixed : Fixed
  proved : Array Poly
  /-- The latest comes first. -/
  assumed : List Poly
  qap : Option QapGoal

structure Node.Contains (node : Node) (x : Point) : Prop where
  fixed : Agrees x node.fixed
  proved : Meets x node.proved.toList
  assumed : Meets x node.assumed
  qap : ∀ t ∈ node.qap, t.Cheap x

/-- A reference to a fact; or a form, such as x_i or 1 - x_i, that is never negative. -/
inductive Citation where
  | proved (number : Nat)
  | assumed (number : Nat)
  | evident (f : Form)
  /-- The goal, from a QAP's tables. -/
  | tables

def Citation.fact (node : Node) : Citation → Option Poly
  | proved number => node.proved[number]?
  | assumed number => node.assumed[number]?
  | evident f => if 0 ≤ f.least then some (.ofForm f) else none
  | tables => node.qap.map (·.fact node.fixed)

theorem Citation.fact_sound {node : Node} {x p} {citation : Citation} (inside : node.Contains x)
    (h : citation.fact node = some p) : 0 ≤ p.value x := by
  cases citation with
  | proved number => exact inside.proved p (Array.mem_toList_iff.mpr (Array.mem_of_getElem? h))
  | assumed number => exact inside.assumed p (List.mem_of_getElem? h)
  | evident f => have := f.least_le x; have := @Poly.value_ofForm f x; grind [fact]
  | tables =>
    obtain ⟨t, known, rfl⟩ := Option.map_eq_some_iff.mp h
    exact t.value_fact inside.fixed ▸ Int.sub_nonneg.mpr (inside.qap t known).2

/-- The cited fact, if it is linear. -/
def Citation.form (node : Node) (citation : Citation) : Option Form := (citation.fact node).bind Poly.toForm?

theorem Citation.form_sound {node : Node} {x f} {citation : Citation} (inside : node.Contains x)
    (h : citation.form node = some f) : 0 ≤ f.value x := by
  obtain ⟨p, cited, linear⟩ := Option.bind_eq_some_iff.mp h
  exact Poly.value_toForm? linear ▸ fact_sound inside cited

/-- The sum of all entries of b, its constant included. -/
def Form.sum (b : Form) : Int := b.constant + ∑ term ∈ b.terms, term.1

/-- b'v as a form in x, where v = (1, 2x - 1). -/
def Form.ofSpins (b : Form) : Form := ⟨b.constant - ∑ term ∈ b.terms, term.1, b.terms.scale 2⟩

theorem Form.parity (b : Form) (x : Point) : b.ofSpins.value x % 2 = b.sum % 2 := by
  simp only [ofSpins, value, sum, Terms.value_scale]; omega

theorem square_nonneg (a : Int) : 0 ≤ a * a := by
  rw [← Int.natAbs_mul_self]; omega

theorem odd_square {a : Int} (odd : a % 2 = 1) : 1 ≤ a * a := by
  have := square_nonneg a
  have := Int.mul_ne_zero (a := a) (b := a) (by omega) (by omega)
  omega

inductive Inequality where
  | fact (citation : Citation)
  | product (left right : Citation)
  /-- (b'v)² ≥ 0. Each column of the factor L is one. -/
  | square (b : Form)
  /-- (b'v)² ≥ 1, if b has an odd sum. -/
  | cut (b : Form)

/-- The inequality as a polynomial that is at least 0; `none` if it does not follow. -/
def Inequality.poly (node : Node) : Inequality → Option Poly
  | fact citation => citation.fact node
  | product left right => do some ⟨⟨0, []⟩, [(← left.form node, ← right.form node)]⟩
  | square b => some ⟨⟨0, []⟩, [(b.ofSpins, b.ofSpins)]⟩
  | cut b => if b.sum % 2 = 1 then some ⟨⟨-1, []⟩, [(b.ofSpins, b.ofSpins)]⟩ else none

theorem Inequality.poly_sound {node : Node} {x p} {inequality : Inequality} (inside : node.Contains x)
    (h : inequality.poly node = some p) : 0 ≤ p.value x := by
  have value (c : Int) (f g : Form) : Poly.value ⟨⟨c, []⟩, [(f, g)]⟩ x = c + f.value x * g.value x := by
    simp [Poly.value, Form.value]
  cases inequality with
  | fact citation => exact Citation.fact_sound inside h
  | product left right =>
    simp only [poly, Option.bind_eq_bind, Option.bind_eq_some_iff, Option.some.injEq] at h
    obtain ⟨f, hf, g, hg, rfl⟩ := h
    simpa [value] using Int.mul_nonneg (Citation.form_sound inside hf) (Citation.form_sound inside hg)
  | square b => cases h; simpa [value] using square_nonneg _
  | cut b =>
    simp only [poly, Option.ite_none_right_eq_some, Option.some.injEq] at h
    obtain ⟨odd, rfl⟩ := h
    have := odd_square (a := b.ofSpins.value x) (by rw [b.parity x]; omega)
    rw [value]; omega
