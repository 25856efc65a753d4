import Checker.Polynomial

/-! A bound on a sparse polynomial, by eliminating one variable after another: dynamic programming.

Each step replaces some terms by something that is no smaller, so the result is a bound in any case. It is
the exact maximum if the polynomial is a sum of products x_i g, and each g names only later variables. -/

/-- A function of a few variables, as a decision tree. -/
inductive Diagram where
  | leaf (value : Int)
  | ask (i : Nat) (zero one : Diagram)

namespace Diagram

def value (x : Point) : Diagram → Int
  | leaf value => value
  | ask i zero one => if x i then one.value x else zero.value x

def most : Diagram → Int
  | leaf value => value
  | ask _ zero one => max zero.most one.most

theorem le_most (d : Diagram) (x : Point) : d.value x ≤ d.most := by
  induction d <;> grind [value, most]

def ofTerms (constant : Int) : Terms → Diagram
  | [] => leaf constant
  | (c, i) :: rest => ask i (ofTerms constant rest) (ofTerms (constant + c) rest)

theorem value_ofTerms (f : Form) (x : Point) : (ofTerms f.constant f.terms).value x = f.value x := by
  obtain ⟨constant, terms⟩ := f
  dsimp only
  fun_induction ofTerms with
  | case1 => simp [value, Form.value]
  | case2 constant c i => cases h : x i <;> simp_all [value, Form.value]; omega

/-- Apply an operation at every point. Variables are asked in the order of their `rank`. -/
@[specialize] def combine (operation : Int → Int → Int) (rank : Array Nat) : Diagram → Diagram → Diagram
  | leaf a, leaf b => leaf (operation a b)
  | ask i a0 a1, leaf b => ask i (combine operation rank a0 (leaf b)) (combine operation rank a1 (leaf b))
  | leaf a, ask j b0 b1 => ask j (combine operation rank (leaf a) b0) (combine operation rank (leaf a) b1)
  | ask i a0 a1, ask j b0 b1 =>
    if i = j then ask i (combine operation rank a0 b0) (combine operation rank a1 b1)
    else if rank.getD i 0 < rank.getD j 0 then
      ask i (combine operation rank a0 (ask j b0 b1)) (combine operation rank a1 (ask j b0 b1))
    else ask j (combine operation rank (ask i a0 a1) b0) (combine operation rank (ask i a0 a1) b1)

theorem value_combine (operation rank) (a b : Diagram) (x : Point) :
    (combine operation rank a b).value x = operation (a.value x) (b.value x) := by
  fun_induction combine <;> simp only [value, *] <;> grind [value]

def asks (i : Nat) : Diagram → Bool
  | ask j _ _ => i = j
  | leaf _ => false

/-- The greater of the two values of the first variable. -/
def withoutFirst (rank : Array Nat) : Diagram → Diagram
  | ask _ zero one => combine max rank zero one
  | d => d

theorem le_withoutFirst (rank) (d : Diagram) (x : Point) : d.value x ≤ (d.withoutFirst rank).value x := by
  cases d <;> grind [withoutFirst, value, value_combine]

/-- Add the waiting diagrams that start with variable i to `own`, and take the variable out of the sum. -/
def eliminate (rank : Array Nat) (i : Nat) (own : Diagram) : (waiting : List Diagram) → List Diagram
  | [] => [own.withoutFirst rank]
  | d :: rest =>
    if d.asks i then eliminate rank i (combine (· + ·) rank own d) rest else d :: eliminate rank i own rest

theorem le_eliminate (rank i) (own : Diagram) (waiting : List Diagram) (x : Point) :
    own.value x + ∑ d ∈ waiting, d.value x ≤ ∑ d ∈ eliminate rank i own waiting, d.value x := by
  fun_induction eliminate <;> simp_all [le_withoutFirst, value_combine] <;> omega

end Diagram

/-- A bound on the waiting diagrams plus the products; `none` if a product is not of the form x_i g. -/
def eliminateAll (rank : Array Nat) (waiting : List Diagram) : List (Form × Form) → Option Int
  | [] => some (∑ d ∈ waiting, d.most)
  | (⟨0, [(1, i)]⟩, g) :: rest =>
    eliminateAll rank (Diagram.eliminate rank i (.ask i (.leaf 0) (.ofTerms g.constant g.terms)) waiting) rest
  | _ => none

theorem eliminateAll_sound {rank waiting products bound} (h : eliminateAll rank waiting products = some bound)
    (x : Point) : ∑ d ∈ waiting, d.value x + ∑ pair ∈ products, pair.1.value x * pair.2.value x ≤ bound := by
  fun_induction eliminateAll with
  | case1 waiting => cases h; simpa using total_le fun d _ => Diagram.le_most d x
  | case2 waiting i g rest ih =>
    have step := Diagram.le_eliminate rank i (.ask i (.leaf 0) (.ofTerms g.constant g.terms)) waiting x
    have first : Form.value ⟨0, [(1, i)]⟩ x = (x i).toInt := Form.value_var
    have := ih h
    cases value : x i <;> simp [Diagram.value, Diagram.value_ofTerms, first, value] at step ⊢ <;> omega
  | case3 => contradiction

/-- Whether the elimination shows that the polynomial is negative everywhere. -/
def Poly.eliminates (p : Poly) (rank : Array Nat) : Bool :=
  (eliminateAll rank [] p.products).any (· < (p.linear.subFrom 0).least)

theorem Poly.eliminates_sound {p : Poly} {rank} (h : p.eliminates rank) (x : Point) : p.value x < 0 := by
  obtain ⟨bound, eliminated, negative⟩ := (Option.any_eq_true _ _).mp h
  have := eliminateAll_sound eliminated x
  have := (p.linear.subFrom 0).least_le x
  simp only [value, total_nil, Form.value_subFrom, decide_eq_true_eq] at *; omega
