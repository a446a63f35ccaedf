<!-- Each kind of equality. -->
<mujoco model="loops">
  <default><geom type="capsule" size="0.03" fromto="0 0 0 0.3 0.1 0"/><joint axis="0 1 0"/></default>
  <worldbody>
    <site name="hook" pos="0.3 2 1"/>
    <body name="arm" pos="0 0 1" euler="0 0 90"><joint type="ball"/><geom/></body>
    <body name="welded" pos="0.1 0.3 1" euler="20 30 0"><freejoint/><geom/></body>
    <body name="posed" pos="0 0.5 1.2" euler="0 0 180"><freejoint/><geom/></body>
    <body name="pinned" pos="0 1 1" euler="10 0 0"><freejoint/><geom/></body>
    <body name="hung" pos="0 2 1"><freejoint/><geom/><site name="eye" pos="0.3 0 0"/></body>
    <body name="cam" pos="0 3 1">
      <joint name="cam" ref="30"/><geom/>
      <body name="rod" pos="0.3 0 0">
        <joint name="rod" type="slide" axis="1 0 1" ref="0.1"/><geom/>
        <body name="flap" pos="0.2 0 0"><joint name="flap" ref="10"/><geom/></body>
      </body>
    </body>
  </worldbody>
  <equality>
    <weld body1="arm" body2="welded" anchor="0.1 0 0.05"/>
    <weld body1="arm" body2="posed" anchor="0.1 0 0" relpose="0.5 0.1 0.2 1 0 0 1"/>
    <weld body1="pinned" anchor="0 1.1 1" torquescale="0"/>
    <connect site1="eye" site2="hook"/>
    <connect body1="hung" anchor="0 0 0" active="false"/>
    <joint joint1="rod" joint2="cam" polycoef="0 0.1 -0.05 0.02 0.01"/>
    <joint joint1="flap"/>
  </equality>
</mujoco>
