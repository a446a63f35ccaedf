<!-- Every form of orientation, frames, default classes, solid and hollow geoms, and several joints in a body. -->
<mujoco model="frames">
  <default>
    <joint damping="0.2" armature="0.01"/>
    <geom size="0.03 0.05 0.07" euler="10 20 30"/>
    <default class="sprung">
      <joint stiffness="4" springref="15" axis="0 1 1"/>
      <geom type="capsule" density="700"/>
      <default class="heavy"><geom mass="0.8" type="box"/></default>
    </default>
    <default class="plain"><joint type="slide" axis="1 0.2 0"/></default>
    <position armature="0.002"/>
  </default>
  <option gravity="0.5 -1 -9"/>
  <worldbody>
    <frame pos="0.1 0 1" euler="20 -30 40" childclass="sprung">
      <body name="upper" pos="0 0.1 0" axisangle="1 2 3 50">
        <joint name="yaw" ref="200" springref="190" pos="0.02 0 0.01"/>
        <joint name="reach" class="plain" ref="0.3" stiffness="90 200 3000" springref="0.35" damping="1 2 3"/>
        <joint name="pitch" axis="1 0 0" pos="0 0.05 0" stiffness="3 1"/>
        <geom fromto="0 0 0 0.2 0.1 0" size="0.02"/>
        <geom class="heavy" density="1" size="0.04" pos="0.2 0 0" quat="1 1 0 1"/>
        <geom type="box" fromto="0 0 0.1 0.1 0.2 0.3"/>
        <geom type="sphere" size="0.2" group="4"/>
        <body name="middle" pos="0.2 0.1 0" zaxis="1 -1 0.5" gravcomp="0.6">
          <frame pos="0 0.02 0" xyaxes="0 2 0 -1 1 1">
            <joint name="elbow" ref="-20"/>
            <frame zaxis="0 0 -1"><geom type="cylinder" pos="0.1 0 0.02"/></frame>
            <body name="weight" pos="0.1 0 0" xyaxes="1 1 0 0 1 1">
              <inertial pos="0 0.02 0" mass="0.3" euler="30 0 60" diaginertia="0.002 0.003 0.004"/>
            </body>
          </frame>
          <geom type="ellipsoid" pos="0 0.1 0"/>
          <body name="lower" pos="0.2 0 0" quat="2 0 1 0">
            <joint name="wrist" class="main" axis="0 1 0"/>
            <geom type="sphere" shellinertia="true" density="5" pos="0.1 0 0"/>
            <geom type="box" shellinertia="true" density="5"/>
            <geom type="capsule" shellinertia="true" density="5" pos="0 0.1 0"/>
            <geom type="cylinder" shellinertia="true" density="5" euler="0 70 0"/>
            <geom type="ellipsoid" shellinertia="true" mass="0.1"/>
            <body name="tool" pos="0.1 0 0.1">
              <inertial pos="0 0 0" mass="0.2" fullinertia="0.003 0.004 0.005 0.001 -0.0005 0.0002"/>
            </body>
          </body>
        </body>
      </body>
    </frame>
  </worldbody>
  <actuator><motor joint="wrist" gear="3" damping="0.01 0.002"/></actuator>
  <compiler eulerseq="ZXy" settotalmass="4" inertiagrouprange="0 3"/>
</mujoco>
